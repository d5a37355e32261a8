//! Which function runs each command that came through the channel.

use super::applet::{Answer, Applet};
use super::keys::Via;
use super::refusal::{Refusal, codes, link};
use crate::apdu::Command;
use crate::cryptnox::wire::Instruction;

impl Applet<'_> {
    pub fn execute(&mut self, instruction: Instruction, command: Command<'_>) -> Answer {
        use Instruction::*;
        let done = |result: Result<(), Refusal>| result.map(|()| Vec::new());
        match instruction {
            VerifyPin => self.verify_pin(command.data),
            ChangePin => done(self.change_code(command)),
            UnblockPin => done(self.unblock_pin(command.data)),
            ChangePairingKey => done(self.change_pairing_key(command)),
            SetPinAuth => done(self.set_pin_auth(command.data)),
            Reset => done(self.take_puk(command.data, 0, codes::RESET_FORM).map(drop)),
            LoadKey | GenerateKey => self.set_key(command),
            DeriveKey => done(self.derive_key(command)),
            SetExport => done(self.set_export(command)),
            SetPinlessPath => done(self.set_pinless_path(command.data)),
            GetPublicKey => self.public_key(command, Via::Channel),
            Sign => self.sign(command),
            Decrypt => self.decrypt(command),
            History => self.history(command.p1),
            Random => self.random(command.p1),
            AddUserKey => done(self.add_user_key(command.data)),
            DeleteUserKey => done(self.delete_user_key(command.data)),
            CheckUserKey => self.check_user_key(command),
            ReadData => self.read_data(command),
            WriteData => done(self.write_data(command)),
            // Of these, only the first is ever wrapped.
            MutuallyAuthenticate
            | OpenChannel
            | CardKey
            | ManufacturerCertificate
            | CardCertificate
            | Init => Err(link::PROOF_NOT_DUE),
        }
    }
}
