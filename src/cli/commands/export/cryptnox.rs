use super::{Args, Format};
use crate::cli::commands::card::session::{Reach, Session};
use crate::cli::commands::card::start::check_spelling;
use crate::cli::commands::card::without_pin;
use crate::cli::commands::derive::{descriptor_kind, prefix_warnings};
use crate::cli::failure::{Failure, Result, refuse_flags};
use crate::cli::output::keys::ExportedKey;
use crate::cli::terminal::console;
use crate::cryptnox::{Start, check_path, check_xpub_path};
use crate::keys::slip10::{Curve, PublicKey};
use crate::keys::text::from_hex;
use crate::keys::{DerivationPath, Xpub};
use crate::watch::{self, Kind, Network};

const FIRST_KEY: &str = "m/44'/0'/0'/0/0";
const FIRST_ACCOUNT: &str = "m/44'/0'/0'";

pub fn export(args: &Args) -> Result<()> {
    let curve = args.curve.unwrap_or(Curve::K1);
    let is_descriptor = args.format == Format::Descriptor;
    let wants_xpubs = args.xpub || is_descriptor;
    if wants_xpubs {
        refuse_flags(&[("--curve r1", curve == Curve::R1)], "has no xpubs, which the card gives only on k1")?;
        refuse_flags(
            &[("--uncompressed", args.uncompressed)],
            "is not for xpubs, whose keys are compressed",
        )?;
        refuse_flags(
            &[("a Cardano --network", matches!(args.network, Some(Network::Preprod | Network::Preview)))],
            "has no descriptors or xpubs, which take mainnet or testnet",
        )?;
        refuse_flags(
            &[("--xpub-version", is_descriptor && args.xpub_version.is_some())],
            "is not for descriptors, which take only xpub and tpub",
        )?;
    }
    if args.no_pin {
        let flags = [
            ("a path", !args.paths.is_empty()),
            ("--paths-file", args.paths_file.is_some()),
            ("--from", args.from.is_some()),
            ("an xpub", wants_xpubs),
        ];
        refuse_flags(&flags, "needs the PIN, and --no-pin reads only the card's current key")?;
        refuse_flags(
            &[("--user-key", args.card.user_key.is_some())],
            "unlocks the card, which --no-pin does not",
        )?;
        return export_without_pin(args, curve);
    }
    match args.format {
        Format::Descriptor => export_descriptors(args),
        _ if args.xpub => export_xpubs(args),
        _ => export_keys(args, curve),
    }
}

pub fn version_bytes(text: &str) -> Result<u32, &'static str> {
    let bytes = from_hex(text).and_then(|bytes| bytes[..].try_into().ok());
    bytes.map(u32::from_be_bytes).ok_or("write 8 hex digits")
}

/// The paths that were asked for. Unless they start at the master, only the unlocked card can say where they lead.
struct Wanted {
    start: Start,
    steps: Vec<DerivationPath>,
}

impl Wanted {
    fn read(args: &Args, default: &str, check: impl Fn(&DerivationPath) -> Result<()>) -> Result<Self> {
        let start = if args.current { Start::Current } else { args.from.map_or(Start::Master, Start::from) };
        if start == Start::Master {
            return Ok(Self { start, steps: args.paths(default, check)? });
        }
        refuse_flags(
            &[("--from", args.paths_file.is_some())],
            "is not for a paths file, whose paths start at the master",
        )?;
        args.paths.iter().try_for_each(|path| check_spelling(start, path))?;
        Ok(Self { start, steps: args.paths("m", |steps| Ok(check_path(steps)?))? })
    }

    fn absolute(
        &self,
        session: &mut Session,
        curve: Curve,
        check: impl Fn(&DerivationPath) -> Result<()>,
    ) -> Result<Vec<DerivationPath>> {
        let base = session.client.path_from(curve, self.start, &DerivationPath::default())?;
        self.steps.iter().map(|steps| base.join(steps)).map(|path| check(&path).map(|()| path)).collect()
    }
}

fn exported(args: &Args, session: &Session, path: Option<&DerivationPath>, key: &PublicKey) -> ExportedKey {
    ExportedKey {
        path: path.cloned(),
        public_key: if args.uncompressed { key.uncompressed().to_vec() } else { key.compressed().to_vec() },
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
    let key = without_pin::current_key(&mut session, curve)?;
    let keys = [exported(args, &session, None, &key)];
    finish(args, session, &keys)
}

fn export_keys(args: &Args, curve: Curve) -> Result<()> {
    let check = |path: &DerivationPath| Ok(check_path(path)?);
    let wanted = Wanted::read(args, FIRST_KEY, check)?;
    let derives = wanted.start == Start::Parent || wanted.steps.iter().any(|steps| !steps.is_empty());
    let mut session = Session::open(&args.device, &args.card)?;
    session.open_keys(curve, if derives { Reach::Tree } else { Reach::OneKey })?;
    session.authenticate()?;

    let mut keys = Vec::new();
    for (path, steps) in wanted.absolute(&mut session, curve, check)?.iter().zip(&wanted.steps) {
        let key = match path.is_empty() {
            true => session.moving_key(curve, |client| client.public_key(curve, path))?,
            false => session.client.public_key_from(curve, wanted.start, steps)?,
        };
        keys.push(exported(args, &session, Some(path), &key));
    }
    finish(args, session, &keys)
}

/// The unlocked card and the absolute paths, each of which has an xpub and passes `check`.
fn unlock_for_xpubs(
    args: &Args,
    check: impl Fn(&DerivationPath) -> Result<()>,
) -> Result<(Session, Vec<DerivationPath>)> {
    let check = |path: &DerivationPath| check(path).and_then(|()| Ok(check_xpub_path(path)?));
    let wanted = Wanted::read(args, FIRST_ACCOUNT, check)?;
    let mut session = Session::open(&args.device, &args.card)?;
    session.open_keys(Curve::K1, Reach::Tree)?;
    session.require_xpub_export()?;
    session.authenticate()?;
    let paths = wanted.absolute(&mut session, Curve::K1, check)?;
    Ok((session, paths))
}

/// With no flag it is `xpub` whatever the path, since that is what the card sends.
fn xpub_version(args: &Args, path: &DerivationPath) -> Result<u32> {
    if args.kind.is_none() && args.network.is_none() {
        return Ok(args.xpub_version.unwrap_or(Xpub::MAINNET_VERSION));
    }
    let kind = args.kind.unwrap_or(Kind::P2pkh);
    kind.xpub_version(args.network.unwrap_or(Network::for_path(path))).ok_or_else(|| {
        Failure::input(format!(
            "{kind} has no xpub of its own; leave out --as, or give p2pkh, p2sh-p2wpkh, p2wpkh or p2tr"
        ))
    })
}

fn export_xpubs(args: &Args) -> Result<()> {
    // A wrong --as must not wait for a PIN to be found out.
    xpub_version(args, &DerivationPath::default())?;
    let (mut session, paths) = unlock_for_xpubs(args, |_| Ok(()))?;
    let xpubs = session.moving_key(Curve::K1, |client| client.xpubs(&paths))?;
    let keys = paths.iter().zip(xpubs).map(|(path, xpub)| {
        Ok(ExportedKey {
            chain_code: Some(xpub.node.chain_code),
            encoded: Some(xpub.encode_as(xpub_version(args, path)?)),
            ..exported(args, &session, Some(path), &xpub.node.key)
        })
    });
    let keys: Vec<_> = keys.collect::<Result<_>>()?;
    finish(args, session, &keys)
}

fn export_descriptors(args: &Args) -> Result<()> {
    let (mut session, paths) = unlock_for_xpubs(args, |path| descriptor_kind(path, args.kind).map(drop))?;
    let (master, xpubs) = session.moving_key(Curve::K1, |client| {
        Ok((client.public_key(Curve::K1, &DerivationPath::default())?, client.xpubs(&paths)?))
    })?;
    drop(session);

    prefix_warnings(paths.iter(), None, args.network).for_each(console::warn);
    let mut text = String::new();
    for (path, xpub) in paths.iter().zip(xpubs) {
        let network = args.network.unwrap_or(Network::for_path(path));
        let (kind, warnings) = descriptor_kind(path, args.kind)?;
        warnings.iter().for_each(console::warn);
        let pair = watch::descriptors(&xpub, master.fingerprint(), path, kind, network);
        text.extend(pair.into_iter().flatten().map(|descriptor| descriptor + "\n"));
    }
    args.deliver_text(text)
}
