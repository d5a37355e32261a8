use super::Args;
use crate::apdu::Transport;
use crate::cli::failure::Result;
use crate::cli::output::keys::ExportedKey;
use crate::cli::terminal::console;
use crate::fio::{self, Client};
use crate::keys::DerivationPath;
use crate::keys::slip10::PublicKey;
use crate::ledger;

pub fn export(args: &Args) -> Result<()> {
    let paths = args.paths("m/44'/235'/0'/0/0", |path| Ok(fio::check_path(path).map(drop)?))?;
    let keys: Vec<PublicKey> = args.with_ledger(|transport| {
        let mut client = Client::connect(transport)?;
        paths
            .iter()
            .map(|path| if args.show { show(&mut client, path) } else { Ok(client.export_key(path)?) })
            .collect()
    })?;
    let exported = paths.into_iter().zip(keys).map(|(path, key)| ExportedKey {
        path: Some(path),
        public_key: key.compressed().to_vec(),
        encoded: Some(fio::key_string(&key)),
        account_name: Some(fio::account_name(&key)),
        emulated: args.is_emulated(),
        ..ExportedKey::default()
    });
    args.deliver_keys(&exported.collect::<Vec<_>>())
}

/// The key is read silently first, so that there is something to compare the screen with.
fn show(client: &mut Client<impl Transport>, path: &DerivationPath) -> Result<PublicKey> {
    if fio::is_unusual(path) {
        console::note(format_args!(
            "{path}: the device gives this key only after showing it; note the screen and compare it afterwards"
        ));
        return Ok(client.show_key(path)?);
    }
    let key = client.export_key(path)?;
    console::note(format_args!("{path}: approve only if the device shows\n  {}", fio::key_string(&key)));
    match client.show_key(path)? == key {
        true => Ok(key),
        false => Err(ledger::Error::BadReply(format!("it gave two different keys for {path}")).into()),
    }
}
