use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Args, Format};
use crate::apdu::Transport;
use crate::cardano::{AddressRequest, Client, KeyClass, KeyFile, Network, cardano_cli_files};
use crate::cli::failure::{Failure, Result};
use crate::cli::output::files;
use crate::cli::output::keys::ExportedKey;
use crate::cli::terminal::console;
use crate::keys::DerivationPath;
use crate::keys::ed25519::ExtendedKey;
use crate::ledger;

pub fn export(args: &Args) -> Result<()> {
    let paths = args.paths("m/1852'/1815'/0'", |path| Ok(KeyClass::of(path).map(drop)?))?;
    let planned_files = (args.format == Format::CardanoCli).then(|| plan_files(args, &paths)).transpose()?;
    let to_show = if args.show { plan_addresses(args, &paths)? } else { Vec::new() };

    let (keys, addresses) = args.with_ledger(|transport| {
        let mut client = Client::connect(transport)?;
        to_show.iter().try_for_each(|request| client.check_address(request))?;
        client.check_paths(&paths)?;
        if paths.len() > 1 && !client.has_bulk_export() {
            let (version, count) = (client.version(), paths.len());
            console::note(format_args!(
                "Cardano app {version} has no bulk export, so the device may ask for each of the {count} keys"
            ));
        }
        let keys = client.export_keys(&paths)?;
        let shown = to_show
            .iter()
            .zip(&paths)
            .zip(&keys)
            .map(|((request, path), key)| show(&mut client, request, path, key));
        let addresses = shown.collect::<Result<Vec<_>>>()?;
        Ok((keys, addresses))
    })?;

    if let Some(planned) = planned_files {
        let files: Vec<_> =
            planned.into_iter().map(|(name, (file, index))| (name, file.contents(&keys[index]))).collect();
        return args.deliver_files(&files);
    }
    let mut addresses = addresses.into_iter();
    let exported = paths.into_iter().zip(keys).map(|(path, key)| ExportedKey {
        public_key: key.public_key().to_vec(),
        chain_code: Some(*key.chain_code()),
        encoded: KeyClass::of(&path).ok().and_then(|class| class.encode(&key)),
        address: addresses.next(),
        path: Some(path),
        emulated: args.is_emulated(),
        ..ExportedKey::default()
    });
    args.deliver_keys(&exported.collect::<Vec<_>>())
}

/// Each file, with the position of its key. A path that is asked for twice is written once.
fn plan_files(args: &Args, paths: &[DerivationPath]) -> Result<BTreeMap<PathBuf, (KeyFile, usize)>> {
    let folder = args
        .out
        .as_ref()
        .ok_or_else(|| Failure::input("--format cardano-cli writes several files; add --out DIR"))?;
    let mut planned = BTreeMap::new();
    for (index, path) in paths.iter().enumerate() {
        let no_form = || {
            Failure::input(format!(
                "{path} is an account, which has no cardano-cli file; name a key in it, such as {path}/0/0"
            ))
        };
        for file in cardano_cli_files(path).ok_or_else(no_form)? {
            planned.insert(folder.join(&file.name), (file, index));
        }
    }
    // A counter is the file whose loss does harm, so it is the one to be named.
    let (counters, others): (Vec<&PathBuf>, Vec<_>) =
        planned.keys().partition(|name| files::is_counter(name));
    counters.into_iter().chain(others).try_for_each(|name| files::check(name, args.existing()))?;
    Ok(planned)
}

fn plan_addresses(args: &Args, paths: &[DerivationPath]) -> Result<Vec<AddressRequest>> {
    let network = args.network.map_or(Some(Network::MAINNET), |network| network.cardano());
    let network = network
        .ok_or_else(|| Failure::input("testnet is Bitcoin's; Cardano has mainnet, preprod and preview"))?;
    let request = |path| {
        let problem = || {
            format!(
                "the Cardano app shows addresses and never keys, and {path} has no address; give --show a payment path, such as m/1852'/1815'/0'/0/0"
            )
        };
        AddressRequest::for_payment_key(network, path).ok_or_else(|| Failure::input(problem()))
    };
    paths.iter().map(request).collect()
}

/// The address that the user compares is first checked against the exported key, so that the
/// comparison vouches for that key.
fn show(
    client: &mut Client<impl Transport>,
    request: &AddressRequest,
    path: &DerivationPath,
    key: &ExtendedKey,
) -> Result<String> {
    let address = client.derive_address(request)?;
    if !address.pays_to(key) {
        return Err(ledger::Error::BadReply(format!("its address for {path} does not match its key")).into());
    }
    console::note(format_args!("{path}: approve only if the device shows\n  {address}"));
    client.show_address(request)?;
    Ok(address.to_string())
}
