//! The virtual card: selection, the secure channel and the routing of commands.

mod access;
mod applet;
mod dispatch;
mod keys;
mod load;
mod memory;
mod sign;
mod snapshot;
#[cfg(test)]
mod tests;
mod user;
mod volatile;

use serde::Serialize;
pub use snapshot::StateError;

use self::applet::{Answer, Applet, require};
use self::memory::{Identity, KeyMaterial, Wallet};
use self::volatile::{PowerCycle, Session};
use super::certificate::SessionCertificate;
use super::channel::{self, Channel, ChannelForm};
use super::entropy::Entropy;
use super::narrate::{narrate, narrate_plaintext};
use super::secrets::{PIN_LENGTH, PUK_LENGTH, Secret};
use super::wire::{self, AID, CERTIFICATE_PAGE, CLA, Instruction, MAX_EMAIL, MAX_NAME, SELECT};
use super::{CardInfo, KeySource, PairingKey, Pin, Puk, status};
use crate::apdu::{Command, Cursor, Narration, Outcome, Reply, Status, VirtualDevice};
use crate::keys::Seed;

/// The PIN of a card from [`Card::with_seed`].
pub const TEST_PIN: &str = "1234";
/// The PUK of a card from [`Card::with_seed`].
pub const TEST_PUK: &str = "ABCDEF123456";

/// The most data that fits, once wrapped, in the 256 bytes that may answer a short Lc.
const MAX_SHORT_ANSWER: usize = 237;

/// A virtual Cryptnox card: commands in, replies out.
///
/// Its certificate says that it is an emulator. Wrap it in [`InProcess`](crate::InProcess) to get
/// a transport.
pub struct Card {
    identity: Identity,
    /// `None` until INIT, and again after RESET.
    wallet: Option<Wallet>,
    power_cycle: PowerCycle,
    session: Session,
    session_key: p256::SecretKey,
    entropy: Entropy,
    removed: bool,
    unsaved: bool,
    last_exchange: Option<Narration>,
}

/// What a test may know of a card. It holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CardState {
    /// What SELECT would answer.
    #[serde(flatten)]
    pub info: CardInfo,
    /// The card is in its reader.
    pub inserted: bool,
    /// A secure channel is open.
    pub channel_open: bool,
    /// The PIN has been verified or a challenge passed.
    pub authenticated: bool,
    /// `None` on a blank card.
    pub pin_tries: Option<u8>,
    /// Three wrong PINs have been given since the card was powered.
    pub needs_power_cycle: bool,
    /// `None` if there is no key.
    pub key_source: Option<KeySource>,
    /// The path of the current secp256k1 key.
    pub k1_path: String,
    /// The path of the current P-256 key.
    pub r1_path: String,
    /// How many signatures it has made.
    pub signatures: u32,
}

impl Card {
    /// The answer to reset. It offers T=1, and its historical bytes spell `EMULATOR`.
    pub const ATR: &[u8] = b"\x3b\x88\x81\x31\xfe\x45EMULATOR\x9a";

    /// A card as it leaves the factory. `entropy` fills buffers with random bytes, as
    /// [`system_entropy`](super::system_entropy) does.
    pub fn blank(entropy: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        let mut entropy = Entropy::new(entropy);
        Self::assemble(Identity::generate(&mut entropy), None, entropy)
    }

    /// A card that holds `seed`, has [`TEST_PIN`] and [`TEST_PUK`], and allows xpub export.
    pub fn with_seed(seed: &Seed, entropy: impl FnMut(&mut [u8]) + Send + 'static) -> Self {
        let pin = Pin::filled(TEST_PIN.as_bytes()).unwrap_or_default();
        let mut wallet = Wallet::new(b"Test card", b"", pin, TEST_PUK.as_bytes(), &PairingKey::default().key);
        wallet.key = Some(KeyMaterial::LoadedSeed(Secret::new(seed.bytes())));
        wallet.xpub_allowed = true;
        Self { wallet: Some(wallet), ..Self::blank(entropy) }
    }

    fn assemble(identity: Identity, wallet: Option<Wallet>, mut entropy: Entropy) -> Self {
        Self {
            identity,
            wallet,
            power_cycle: PowerCycle::default(),
            session: Session::default(),
            session_key: entropy.secret_key(),
            entropy,
            removed: false,
            unsaved: false,
            last_exchange: None,
        }
    }

    /// Cuts the power and restores it.
    pub fn power_cycle(&mut self) {
        self.power_cycle = PowerCycle::default();
        self.session = Session::default();
    }

    /// Pulls the card out of its reader. Every command fails until it is put back.
    pub fn remove(&mut self) {
        self.power_cycle();
        self.removed = true;
    }

    /// Puts the card back.
    pub fn insert(&mut self) {
        self.removed = false;
    }

    /// Whether the card is in its reader.
    pub fn is_inserted(&self) -> bool {
        !self.removed
    }

    /// The last exchange in words, read from inside the channel.
    pub fn poll_narration(&mut self) -> Option<Narration> {
        self.last_exchange.take()
    }

    /// The card's state, with no secret in it.
    pub fn state(&self) -> CardState {
        let wallet = self.wallet.as_ref();
        let path = |indices: Option<&Vec<u32>>| {
            crate::DerivationPath::from(indices.map_or(&[][..], Vec::as_slice)).to_string()
        };
        CardState {
            info: memory::card_info(wallet),
            inserted: self.is_inserted(),
            channel_open: self.session.channel.is_some(),
            authenticated: self.session.is_authenticated(),
            pin_tries: wallet.map(|wallet| wallet.pin_tries),
            needs_power_cycle: self.power_cycle.wrong_pins >= access::WRONG_PINS_A_CYCLE,
            key_source: wallet.and_then(Wallet::key_source),
            k1_path: path(wallet.map(|wallet| &wallet.k1_path)),
            r1_path: path(wallet.map(|wallet| &wallet.r1_path)),
            signatures: wallet.map_or(0, |wallet| wallet.signatures),
        }
    }

    fn respond(&mut self, bytes: &[u8]) -> Result<Reply, Status> {
        // An unproven channel lasts for one command, whatever that is.
        let unproven = self.session.unproven.take();

        let (command, lc) = wire::parse_command(bytes).ok_or(status::WRONG_LENGTH)?;
        if command.header()[..2] == SELECT[..2] {
            return self.select(command).map(Reply::ok);
        }
        if command.cla != CLA {
            return Err(status::BAD_CLASS);
        }
        let instruction = Instruction::from_byte(command.ins).filter(|_| self.power_cycle.selected);
        match (instruction, unproven) {
            (Some(Instruction::MutuallyAuthenticate), Some(channel)) => {
                self.prove_channel(channel, command, lc)
            }
            (Some(instruction), _) if !instruction.is_wrapped(command) => {
                self.respond_plainly(instruction, command).map(Reply::ok)
            }
            (None, _) if self.session.channel.is_none() || !wire::looks_wrapped(command) => {
                Err(status::UNKNOWN_INSTRUCTION)
            }
            _ => self.respond_in_channel(instruction, command, lc),
        }
    }

    fn select(&mut self, command: Command<'_>) -> Answer {
        self.session = Session::default();
        if command.p1 != SELECT[2] || command.data != AID {
            return Err(status::NO_SUCH_APPLET);
        }
        self.power_cycle.selected = true;
        self.session_key = self.entropy.secret_key();
        Ok(memory::card_info(self.wallet.as_ref()).to_bytes())
    }

    fn respond_plainly(&mut self, instruction: Instruction, command: Command<'_>) -> Answer {
        match instruction {
            Instruction::CardKey => Ok(channel::point_of(&self.identity.key)),
            Instruction::ManufacturerCertificate => {
                let certificate = &self.identity.certificate;
                let whole = [&(certificate.len() as u16).to_be_bytes()[..], certificate].concat();
                Ok(whole.chunks(CERTIFICATE_PAGE).nth(command.p2.into()).unwrap_or_default().to_vec())
            }
            Instruction::CardCertificate => {
                let nonce = command.data.try_into().map_err(|_| status::BAD_VALUE)?;
                Ok(SessionCertificate::issue(&self.identity.key, nonce, &self.session_key))
            }
            Instruction::Init => self.initialize(command.data),
            Instruction::OpenChannel => self.open_channel(command),
            Instruction::Sign => self.run(|applet| applet.sign(command)),
            _ => self.run(|applet| applet.public_key(command, keys::Via::Plain)),
        }
    }

    fn initialize(&mut self, data: &[u8]) -> Answer {
        if self.wallet.is_some() {
            return Err(status::UNKNOWN_INSTRUCTION);
        }
        let mut data = Cursor::new(data);
        let key = data
            .prefixed()
            .and_then(|point| channel::shared_x(&self.session_key, point))
            .ok_or(status::BAD_DATA)?;
        let iv = data.array().ok_or(status::BAD_DATA)?;
        let payload = channel::decrypt(&key, &iv, data.rest()).ok_or(status::BAD_VALUE)?;

        self.wallet = Some(parse_init_payload(&payload).ok_or(status::BAD_DATA)?);
        self.unsaved = true;
        self.session_key = self.entropy.secret_key();
        Ok(Vec::new())
    }

    fn open_channel(&mut self, command: Command<'_>) -> Answer {
        self.session = Session::default();
        let wallet = self.wallet.as_ref().ok_or(status::CONDITIONS_NOT_MET)?;
        let pairing_key = match command.p1 {
            PairingKey::STORED_SLOT => wallet.pairing_key.clone(),
            PairingKey::PUK_SLOT => PairingKey::from_puk(&Puk(wallet.puk.clone())).key,
            _ => return Err(status::BAD_PARAMETERS),
        };
        let shared_x = channel::shared_x(&self.session_key, command.data).ok_or(status::BAD_DATA)?;
        let salt = self.entropy.bytes();
        self.session.unproven = Some(Channel::new(&shared_x, &pairing_key, &salt, ChannelForm::Uncounted));
        Ok(salt.to_vec())
    }

    fn prove_channel(
        &mut self,
        mut channel: Channel,
        command: Command<'_>,
        lc: &[u8],
    ) -> Result<Reply, Status> {
        channel
            .unwrap_command(command, lc)
            .filter(|random| random.len() == 32)
            .ok_or(status::CHANNEL_FAILED)?;
        let reply = channel.wrap_reply(&Reply::ok(self.entropy.bytes::<32>()));
        self.session.channel = Some(channel);
        Ok(reply)
    }

    fn respond_in_channel(
        &mut self,
        instruction: Option<Instruction>,
        wrapped: Command<'_>,
        lc: &[u8],
    ) -> Result<Reply, Status> {
        let mut channel = self.session.channel.take().ok_or(status::CONDITIONS_NOT_MET)?;
        let Some(data) = channel.unwrap_command(wrapped, lc) else {
            self.session = Session::default();
            return Err(status::CHANNEL_FAILED);
        };
        let command = Command { data: &data, ..wrapped };
        let answer = self.run(|applet| {
            let data = applet.execute(instruction.ok_or(status::UNKNOWN_INSTRUCTION)?, command)?;
            require(data.len() <= MAX_SHORT_ANSWER || lc.len() > 1, status::WRONG_LENGTH)?;
            Ok(data)
        });
        let mut reply = answer.map_or_else(Reply::from, Reply::ok);
        self.last_exchange = Some(narrate_plaintext(command, Some(&reply)));
        let wrapped_reply = channel.wrap_reply(&reply);

        if instruction == Some(Instruction::Reset) && reply.status == Status::OK {
            self.wipe();
        } else {
            self.session.channel = Some(channel);
        }
        zeroize::Zeroize::zeroize(&mut reply.data);
        Ok(wrapped_reply)
    }

    fn wipe(&mut self) {
        self.wallet = None;
        self.unsaved = true;
        self.power_cycle = PowerCycle { selected: true, ..PowerCycle::default() };
        self.session = Session::default();
        self.session_key = self.entropy.secret_key();
    }

    /// Runs a command of the initialised card, and notes whether it changed what must be saved.
    fn run(&mut self, action: impl FnOnce(&mut Applet<'_>) -> Answer) -> Answer {
        let Self { wallet, power_cycle, session, entropy, .. } = self;
        let wallet = wallet.as_mut().ok_or(status::CONDITIONS_NOT_MET)?;
        let before = wallet.clone();
        let answer = action(&mut Applet { wallet, power_cycle, session, entropy });
        self.unsaved |= *wallet != before;
        answer
    }
}

fn parse_init_payload(payload: &[u8]) -> Option<Wallet> {
    let mut data = Cursor::new(payload);
    let name = data.prefixed().filter(|name| name.len() <= MAX_NAME)?;
    let email = data.prefixed().filter(|email| email.len() <= MAX_EMAIL)?;
    let Pin(pin) = Pin::from_wire(data.take(PIN_LENGTH)?)?;
    let wallet = Wallet::new(name, email, pin, data.take(PUK_LENGTH)?, data.take(32)?);
    data.finish(wallet)
}

impl VirtualDevice for Card {
    fn handle_command(&mut self, command: &[u8]) -> Option<Outcome> {
        self.last_exchange = None;
        if self.removed {
            return Some(Outcome::Disconnect("the card was taken out"));
        }
        let reply = self.respond(command).unwrap_or_else(Reply::from);
        self.last_exchange.get_or_insert_with(|| narrate(command, Some(&reply)));
        Some(Outcome::Reply(reply))
    }
}
