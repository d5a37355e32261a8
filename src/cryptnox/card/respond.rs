//! What a command meets before the applet: selection, the certificates, INIT and the secure channel.

use super::Card;
use super::applet::{Answer, Applet, require};
use super::keys::Via;
use super::memory::{self, Wallet};
use super::refusal::{Refusal, link as why};
use super::volatile::{PowerCycle, Session, SessionKey};
use crate::apdu::{Command, Cursor, Reply};
use crate::cryptnox::certificate::SessionCertificate;
use crate::cryptnox::channel::{self, Channel, ChannelForm, Fault};
use crate::cryptnox::narrate::narrate_plaintext;
use crate::cryptnox::secrets::{PIN_LENGTH, PUK_LENGTH};
use crate::cryptnox::wire::{self, AID, CERTIFICATE_PAGE, CLA, Instruction, MAX_EMAIL, MAX_NAME, SELECT};
use crate::cryptnox::{PairingKey, Pin, Puk};

/// The most data that fits, once wrapped, in the 256 bytes that may answer a short Lc.
const MAX_SHORT_ANSWER: usize = 237;

impl Card {
    /// An error is a bare refusal. One in the channel is inside the reply.
    pub(super) fn respond(&mut self, bytes: &[u8]) -> Result<Reply, Refusal> {
        // An unproven channel lasts for one command, whatever that is.
        let unproven = self.session.unproven.take();

        let (command, lc) = wire::parse_command(bytes).ok_or(why::MALFORMED)?;
        if command.header()[..2] == SELECT[..2] {
            return self.select(command).map(Reply::ok);
        }
        require(command.cla == CLA, why::OTHER_CLASS)?;
        require(self.power_cycle.selected, why::NOT_SELECTED)?;
        let instruction = Instruction::from_byte(command.ins);
        match (instruction, unproven) {
            (Some(instruction), _) if !instruction.is_wrapped(command) => {
                self.respond_plainly(instruction, command).map(Reply::ok)
            }
            (None, _) if self.session.channel.is_none() || !wire::looks_wrapped(command) => {
                Err(why::OTHER_INSTRUCTION)
            }
            _ if self.wallet.is_none() => Err(why::NOT_INITIALIZED),
            (Some(Instruction::MutuallyAuthenticate), Some(channel)) => {
                self.prove_channel(channel, command, lc)
            }
            (_, Some(_)) => Err(why::PROOF_SKIPPED),
            (Some(Instruction::MutuallyAuthenticate), None) if self.session.channel.is_none() => {
                Err(why::PROOF_NOT_DUE)
            }
            _ => self.respond_in_channel(instruction, command, lc),
        }
    }

    /// The reply for an answer, whose refusal is kept for whoever asks why.
    pub(super) fn conclude(&mut self, answer: Result<Reply, Refusal>) -> Reply {
        answer.unwrap_or_else(|refusal| (*self.last_refusal.insert(refusal)).into())
    }

    fn select(&mut self, command: Command<'_>) -> Answer {
        self.session = Session::default();
        require(command.p1 == SELECT[2] && command.data == AID, why::OTHER_APPLET)?;
        self.power_cycle.selected = true;
        self.session_key = SessionKey::draw(&mut self.entropy);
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
                let nonce = command.data.try_into().map_err(|_| why::NONCE_LENGTH)?;
                self.session_key.is_known = true;
                Ok(SessionCertificate::issue(&self.identity.key, nonce, &self.session_key.secret))
            }
            Instruction::Init => self.initialize(command.data),
            Instruction::OpenChannel => self.open_channel(command),
            Instruction::Sign => self.run(|applet| applet.sign(command)),
            _ => self.run(|applet| applet.public_key(command, Via::Plain)),
        }
    }

    fn initialize(&mut self, data: &[u8]) -> Answer {
        require(self.wallet.is_none(), why::INITIALIZED)?;
        let mut data = Cursor::new(data);
        let key = data.prefixed().and_then(|point| channel::shared_x(&self.session_key.secret, point));
        let (key, iv) = key.zip(data.array()).ok_or(why::INIT_FORM)?;
        let payload = channel::decrypt(&key, &iv, data.rest()).ok_or(self.unless_stale(why::INIT_PADDING))?;

        self.wallet = Some(parse_init_payload(&payload).ok_or(self.unless_stale(why::INIT_PAYLOAD))?);
        self.unsaved = true;
        self.session_key = SessionKey::draw(&mut self.entropy);
        Ok(Vec::new())
    }

    /// A host that has not read the session key cannot have used it, whatever else looks wrong.
    fn unless_stale(&self, refusal: Refusal) -> Refusal {
        if self.session_key.is_known { refusal } else { why::STALE_SESSION_KEY.answered(refusal.status) }
    }

    fn open_channel(&mut self, command: Command<'_>) -> Answer {
        self.session = Session::default();
        let wallet = self.wallet.as_ref().ok_or(why::NOT_INITIALIZED)?;
        let pairing_key = match command.p1 {
            PairingKey::STORED_SLOT => wallet.pairing_key.clone(),
            PairingKey::PUK_SLOT => PairingKey::from_puk(&Puk(wallet.puk.clone())).key,
            _ => return Err(why::PAIRING_SLOT),
        };
        let shared_x = channel::shared_x(&self.session_key.secret, command.data).ok_or(why::OPEN_POINT)?;
        let salt = self.entropy.bytes();
        self.session.unproven = Some(Channel::new(&shared_x, &pairing_key, &salt, ChannelForm::Uncounted));
        Ok(salt.to_vec())
    }

    fn prove_channel(
        &mut self,
        mut channel: Channel,
        command: Command<'_>,
        lc: &[u8],
    ) -> Result<Reply, Refusal> {
        let random = channel.unwrap_command(command, lc).map_err(|fault| match fault {
            Fault::Mac => self.unless_stale(why::OTHER_KEYS),
            other => refusal_for(other),
        })?;
        require(random.len() == 32, why::PROOF_LENGTH)?;
        let reply = channel.wrap_reply(&Reply::ok(self.entropy.bytes::<32>()));
        self.session.channel = Some(channel);
        Ok(reply)
    }

    fn respond_in_channel(
        &mut self,
        instruction: Option<Instruction>,
        wrapped: Command<'_>,
        lc: &[u8],
    ) -> Result<Reply, Refusal> {
        let mut channel = self.session.channel.take().ok_or(why::NO_CHANNEL)?;
        let data = channel.unwrap_command(wrapped, lc).map_err(|fault| {
            self.session = Session::default();
            refusal_for(fault)
        })?;
        let command = Command { data: &data, ..wrapped };
        let answer = self.run(|applet| {
            let data = applet.execute(instruction.ok_or(why::OTHER_INSTRUCTION)?, command)?;
            require(data.len() <= MAX_SHORT_ANSWER || lc.len() > 1, why::LONG_ANSWER)?;
            Ok(data)
        });
        let was_reset = instruction == Some(Instruction::Reset) && answer.is_ok();
        let mut reply = self.conclude(answer.map(Reply::ok));
        self.last_exchange = Some(narrate_plaintext(command, Some(&reply)));
        let wrapped_reply = channel.wrap_reply(&reply);

        if was_reset {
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
        self.session_key = SessionKey::draw(&mut self.entropy);
    }

    /// Runs a command of the initialised card, and notes whether it changed what must be saved.
    fn run(&mut self, action: impl FnOnce(&mut Applet<'_>) -> Answer) -> Answer {
        let Self { wallet, power_cycle, session, entropy, .. } = self;
        let wallet = wallet.as_mut().ok_or(why::NOT_INITIALIZED)?;
        let before = wallet.clone();
        let answer = action(&mut Applet { wallet, power_cycle, session, entropy });
        self.unsaved |= *wallet != before;
        answer
    }
}

fn refusal_for(fault: Fault) -> Refusal {
    match fault {
        Fault::Length => why::NOT_WRAPPED,
        Fault::Mac => why::BAD_MAC,
        Fault::Padding => why::BAD_PADDING,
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
