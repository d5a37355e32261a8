"""usage: with_devices.py WITH_USB... COMMAND...

Runs a command with a virtual card in the reader and a virtual Ledger on USB. Run under `with-pcscd`.
"""

import os
import subprocess
import sys

from hollowkey import Ledger, command_path
from hollowkey.pcsc import card_in_reader

os.environ.update(HOLLOWKEY_PIN="1234", HOLLOWKEY_PUK="ABCDEF123456")
# The network is this namespace's own, so the default port is free.
with card_in_reader(), Ledger(apdu_port=9999, review="approve"):
    subprocess.run([command_path(), "card", "allow", "xpub"], check=True)
    sys.exit(subprocess.run(sys.argv[1:], check=False).returncode)
