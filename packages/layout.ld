/* Linux maps a program's code 64 KiB at a time, so the little that a served Ledger runs would bring in
   nearly all the rest. This sets the other code apart, by the names of its crates and modules. A name
   that is missing or outdated costs memory and nothing else. */
SECTIONS {
  .text.served : {
    *(.text.*hollowkey*emulate* .text.*hollowkey*3cli3run* .text.*hollowkey*cli*4args*)
    *(.text.*hollowkey*SeedArgs* .text.*raw_vec*)
  }
  .text.elsewhere : {
    /* Other commands and wallets. */
    *(.text.*hollowkey*cli*commands* .text.*hollowkey*cli*input* .text.*hollowkey*cli*output*)
    *(.text.*hollowkey*watch* .text.*hollowkey*cryptnox* .text.*hollowkey*transport* .text.*hollowkey*browser*)
    *(.text.*hollowkey*compare* .text.*hollowkey*server*card* .text.*hollowkey*fio* .text.*hollowkey*cli*device*)
    *(.text.*clap_complete* .text.*clap_mangen* .text.*csv* .text.*encoding_rs* .text.*indicatif* .text.*qrcode*)
    *(.text.*crypto_bigint* .text.*rsa* .text.*p256* .text.*k256* .text.*primeorder* .text.*3aes* .text.*3der*)
    /* What only some requests need. */
    *(.text.*regex* .text.*ureq* .text.*tungstenite* .text.*png* .text.*hyper* .text.*http*header* .text.*flate2*)
    /* Errors, help and backtraces. */
    *(.text.*clap_builder*output* .text.*clap_builder*error* .text.*Debug* .text.*gimli* .text.*addr2line*)
    *(.text.*backtrace_rs* .text.*rustc_demangle* .text.*miniz_oxide* .text.*slice*sort*)
  }
} INSERT BEFORE .text;
