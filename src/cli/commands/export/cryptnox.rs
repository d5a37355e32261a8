use super::{Args, Format};
use crate::cli::commands::card::session::Session;
use crate::cli::failure::{Failure, Result, refuse_flags};
use crate::cli::output::keys::ExportedKey;
use crate::cryptnox::{check_path, check_xpub_path};
use crate::keys::DerivationPath;
use crate::keys::slip10::{Curve, PublicKey};
use crate::watch::{self, Kind, Network};

pub fn export(args: &Args) -> Result<()> {
    let curve = args.curve.unwrap_or(Curve::K1);
    let wants_xpubs = args.xpub || args.format == Format::Descriptor;
    refuse_flags(
        &[("--curve r1", wants_xpubs && curve == Curve::R1)],
        "has no xpubs, which the card gives only on k1",
    )?;
    if args.no_pin {
        let flags = [
            ("a path", !args.paths.is_empty()),
            ("--paths-file", args.paths_file.is_some()),
            ("an xpub", wants_xpubs),
        ];
        refuse_flags(&flags, "needs the PIN, and --no-pin reads only the card's current key")?;
        return export_without_pin(args, curve);
    }
    match args.format {
        Format::Descriptor => export_descriptors(args),
        _ if args.xpub => export_xpubs(args),
        _ => export_keys(args, curve),
    }
}

fn exported(session: &Session, path: Option<&DerivationPath>, key: &PublicKey) -> ExportedKey {
    ExportedKey {
        path: path.cloned(),
        public_key: key.compressed().to_vec(),
        curve: Some(key.curve()),
        origin: Some(session.origin),
        emulated: session.is_emulated(),
        ..ExportedKey::default()
    }
}

/// Lets go of the card before the output, which a slow reader could hold up.
fn finish(args: &Args, session: Session, keys: &[ExportedKey]) -> Result<()> {
    drop(session);
    args.deliver_keys(keys)
}

fn export_without_pin(args: &Args, curve: Curve) -> Result<()> {
    let mut session = Session::open(&args.device, &args.card)?;
    let key = session.client.key_without_pin(curve)?;
    let keys = [exported(&session, None, &key)];
    finish(args, session, &keys)
}

fn export_keys(args: &Args, curve: Curve) -> Result<()> {
    let paths = args.paths("m/44'/0'/0'/0/0", |path| Ok(check_path(path)?))?;
    let mut session = Session::open(&args.device, &args.card)?;
    session.unlock()?;
    let mut keys = Vec::new();
    for path in &paths {
        let key = match path.is_empty() {
            true => session.moving_key(curve, |client| client.public_key(curve, path))?,
            false => session.client.public_key(curve, path)?,
        };
        keys.push(exported(&session, Some(path), &key));
    }
    finish(args, session, &keys)
}

fn unlock_for_xpubs(args: &Args) -> Result<Session> {
    let mut session = Session::open(&args.device, &args.card)?;
    session.client.require_xpub_export()?;
    session.unlock()?;
    Ok(session)
}

fn export_xpubs(args: &Args) -> Result<()> {
    let paths = args.paths("m/44'/0'/0'", |path| Ok(check_xpub_path(path)?))?;
    let mut session = unlock_for_xpubs(args)?;
    let xpubs = session.moving_key(Curve::K1, |client| client.xpubs(&paths))?;
    let keys = paths.iter().zip(xpubs).map(|(path, xpub)| ExportedKey {
        chain_code: Some(xpub.node.chain_code),
        encoded: Some(xpub.to_string()),
        ..exported(&session, Some(path), &xpub.node.key)
    });
    let keys: Vec<_> = keys.collect();
    finish(args, session, &keys)
}

fn export_descriptors(args: &Args) -> Result<()> {
    refuse_flags(
        &[("a Cardano --network", matches!(args.network, Some(Network::Preprod | Network::Preview)))],
        "has no descriptors",
    )?;
    let kind_at = |path: &DerivationPath| args.kind.unwrap_or(Kind::for_path(path));
    let not_bitcoin = |path: &DerivationPath| {
        Failure::input(format!(
            "{} at {path} has no Bitcoin descriptor; add --as p2pkh, p2sh-p2wpkh, p2wpkh or p2tr",
            kind_at(path)
        ))
    };
    let paths = args.paths("m/44'/0'/0'", |path| match kind_at(path) {
        Kind::P2pkh | Kind::P2shP2wpkh | Kind::P2wpkh | Kind::P2tr => Ok(check_xpub_path(path)?),
        _ => Err(not_bitcoin(path)),
    })?;

    let (master, xpubs) = unlock_for_xpubs(args)?.moving_key(Curve::K1, |client| {
        Ok((client.public_key(Curve::K1, &DerivationPath::default())?, client.xpubs(&paths)?))
    })?;
    let mut text = String::new();
    for (path, xpub) in paths.iter().zip(xpubs) {
        let network = args.network.unwrap_or(Network::for_path(path));
        let pair = watch::descriptors(&xpub, master.fingerprint(), path, kind_at(path), network)
            .ok_or_else(|| not_bitcoin(path))?;
        text.extend(pair.map(|descriptor| descriptor + "\n"));
    }
    args.deliver_text(text)
}
