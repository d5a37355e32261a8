//! The two certificates that tie a session to a card, and a card to its maker.

use std::fmt;

use der::asn1::{Any, AnyRef, BitStringRef, ObjectIdentifier};
use der::{Decode, Encode, Tag, TagNumber, Tagged};
use p256::ecdsa::signature::{Signer, Verifier};
use p256::ecdsa::{Signature, SigningKey, VerifyingKey};

use super::channel::point_of;
use super::wire::POINT_LENGTH;
use crate::keys::hash::sha256;

/// The vendor's certificate authorities: DLT Cards CA, and the older CA 01.
const VENDOR_KEYS: [&str; 2] = [
    "04647a112c2acf5a49b52b321cbdcf5a9ea307fc4ccd33aa78b9b8055dd84d03aedab02cc720a780cb1ff280af50774a6cdc157efa235ea25311a42b4cf57d8861",
    "04d9e6b0fb5fbdb835cadd4703748555f55c65a12a79f7b3ca02a2c7048912ad346080df7e09e73952adfa9f176219f5772c43826ae69642e31251d9b9ff9955d3",
];
/// The test authority's private key is the hash of this text. It is no secret and vouches for nothing.
const TEST_AUTHORITY: &str = "HOLLOWKEY EMULATOR TEST CA - NOT GENUINE";
const EMULATED_CARD: &str = "HOLLOWKEY EMULATOR - NOT GENUINE";
const SESSION_TAG: u8 = b'C';

const COMMON_NAME: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.4.3");
const EC_PUBLIC_KEY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
const P256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.3.1.7");
const ECDSA_WITH_SHA256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.4.3.2");
const VERSION_TAG: Tag = Tag::ContextSpecific { constructed: true, number: TagNumber(0) };

/// Who made a card, as far as its certificates show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A vendor key signed its certificate, and the certified key signed this session.
    Genuine,
    /// Its certificate says that it is an emulator.
    Emulator,
    /// Anything else.
    Unverified,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Genuine => "genuine",
            Self::Emulator => "emulator",
            Self::Unverified => "unverified",
        })
    }
}

/// The parts of an X.509 certificate that the check needs.
///
/// Fields that it does not need are passed over unread, so an oddity in one cannot fail a real card.
pub(super) struct Certificate {
    pub serial: Vec<u8>,
    pub names_emulator: bool,
    key: VerifyingKey,
    signed_part: Vec<u8>,
    signature: Vec<u8>,
}

impl Certificate {
    pub fn parse(der: &[u8]) -> Option<Self> {
        let [signed_part, _algorithm, signature] = Vec::<AnyRef<'_>>::from_der(der).ok()?[..] else {
            return None;
        };
        let mut fields: Vec<AnyRef<'_>> = signed_part.decode_as().ok()?;
        fields.retain(|field| field.tag() != VERSION_TAG);
        let [serial, _algorithm, issuer, _validity, subject, key_info, ..] = fields[..] else { return None };
        let [_algorithm, key] = key_info.decode_as::<Vec<AnyRef<'_>>>().ok()?[..] else { return None };

        let names_emulator =
            |name: AnyRef<'_>| name.value().windows(6).any(|text| text.eq_ignore_ascii_case(b"emulat"));
        Some(Self {
            serial: serial.value().to_vec(),
            names_emulator: names_emulator(issuer) || names_emulator(subject),
            key: VerifyingKey::from_sec1_bytes(bits(key)?).ok()?,
            signed_part: signed_part.to_der().ok()?,
            signature: bits(signature)?.to_vec(),
        })
    }

    pub fn origin(&self, session: &SessionCertificate) -> Origin {
        let vendor =
            VENDOR_KEYS.iter().filter_map(|key| VerifyingKey::from_sec1_bytes(&hex::decode(key).ok()?).ok());
        self.origin_under(vendor, session)
    }

    fn origin_under(
        &self,
        mut authorities: impl Iterator<Item = VerifyingKey>,
        session: &SessionCertificate,
    ) -> Origin {
        if self.names_emulator {
            Origin::Emulator
        } else if authorities.any(|key| verifies(&key, &self.signed_part, &self.signature))
            && verifies(&self.key, &session.signed_part, &session.signature)
        {
            Origin::Genuine
        } else {
            Origin::Unverified
        }
    }
}

fn bits(field: AnyRef<'_>) -> Option<&[u8]> {
    field.decode_as::<BitStringRef<'_>>().ok()?.as_bytes()
}

/// Checks a DER ECDSA signature over the SHA-256 of `message`.
pub(super) fn verifies(key: &VerifyingKey, message: &[u8], signature: &[u8]) -> bool {
    Signature::from_der(signature).is_ok_and(|signature| key.verify(message, &signature).is_ok())
}

pub(super) fn sign(key: &p256::SecretKey, message: &[u8]) -> Vec<u8> {
    let signature: Signature = SigningKey::from(key).sign(message);
    signature.to_der().as_bytes().to_vec()
}

/// The card's signed statement of its session key.
pub(super) struct SessionCertificate {
    signed_part: Vec<u8>,
    signature: Vec<u8>,
}

impl SessionCertificate {
    const POINT_OFFSET: usize = 9;

    pub fn issue(card_key: &p256::SecretKey, nonce: &[u8; 8], session_key: &p256::SecretKey) -> Vec<u8> {
        let signed_part = [&[SESSION_TAG][..], nonce, &point_of(session_key)].concat();
        [&signed_part[..], &sign(card_key, &signed_part)].concat()
    }

    /// `None` unless it answers `nonce`.
    pub fn parse(bytes: &[u8], nonce: &[u8; 8]) -> Option<Self> {
        let (signed_part, signature) = bytes.split_at_checked(Self::POINT_OFFSET + POINT_LENGTH)?;
        let fresh = signed_part.strip_prefix(&[SESSION_TAG])?.starts_with(nonce);
        fresh.then(|| Self { signed_part: signed_part.to_vec(), signature: signature.to_vec() })
    }

    pub fn point(&self) -> &[u8] {
        &self.signed_part[Self::POINT_OFFSET..]
    }
}

/// A key that anyone can work out from its name.
pub(super) fn test_key(name: &'static str) -> p256::SecretKey {
    p256::SecretKey::from_slice(&sha256(name.as_bytes())).expect("each name's hash is a valid key")
}

/// The certificate of a virtual card.
pub(super) fn issue_for_emulator(card_key: &p256::SecretKey, serial_tail: [u8; 5]) -> Vec<u8> {
    let serial = [&b"EMU"[..], &serial_tail].concat();
    issue(&test_key(TEST_AUTHORITY), [TEST_AUTHORITY, EMULATED_CARD], &serial, card_key)
        .expect("every field is short and well formed")
}

/// The vendor's SDK finds fields by searching for bytes. It needs an 8-byte serial number, at least
/// 260 bytes in all, and no extensions.
fn issue(
    authority: &p256::SecretKey,
    [issuer, subject]: [&str; 2],
    serial: &[u8],
    key: &p256::SecretKey,
) -> der::Result<Vec<u8>> {
    let field = |tag, parts: &[&[u8]]| Any::new(tag, parts.concat())?.to_der();
    let name = |text: &str| {
        let attribute =
            field(Tag::Sequence, &[&COMMON_NAME.to_der()?, &field(Tag::Utf8String, &[text.as_bytes()])?])?;
        field(Tag::Sequence, &[&field(Tag::Set, &[&attribute])?])
    };
    let bit_string = |bytes: &[u8]| BitStringRef::from_bytes(bytes)?.to_der();
    let algorithm = [ECDSA_WITH_SHA256].to_der()?;
    let validity =
        [field(Tag::UtcTime, &[b"200101000000Z"])?, field(Tag::UtcTime, &[b"491231235959Z"])?].concat();

    let signed_part = field(
        Tag::Sequence,
        &[
            &field(VERSION_TAG, &[&2_u8.to_der()?])?,
            &field(Tag::Integer, &[serial])?,
            &algorithm,
            &name(issuer)?,
            &field(Tag::Sequence, &[&validity])?,
            &name(subject)?,
            &field(Tag::Sequence, &[&[EC_PUBLIC_KEY, P256].to_der()?, &bit_string(&point_of(key))?])?,
        ],
    )?;
    field(Tag::Sequence, &[&signed_part, &algorithm, &bit_string(&sign(authority, &signed_part))?])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(byte: u8) -> p256::SecretKey {
        p256::SecretKey::from_slice(&[byte; 32]).unwrap()
    }

    #[test]
    fn genuine_takes_both_signatures_and_an_honest_name() {
        let (vendor, card, other) = (key(1), key(2), key(3));
        let origin = |authority, subject, session_signer| {
            let certificate =
                Certificate::parse(&issue(authority, ["CA", subject], &[1; 8], &card).unwrap()).unwrap();
            let session = SessionCertificate::parse(
                &SessionCertificate::issue(session_signer, &[7; 8], &key(4)),
                &[7; 8],
            )
            .unwrap();
            assert_ne!(certificate.origin(&session), Origin::Genuine);
            certificate.origin_under([vendor.public_key().into()].into_iter(), &session)
        };
        assert_eq!(origin(&vendor, "card", &card), Origin::Genuine);
        assert_eq!(origin(&other, "card", &card), Origin::Unverified);
        assert_eq!(origin(&vendor, "card", &other), Origin::Unverified);
        assert_eq!(origin(&vendor, "an Emulator", &card), Origin::Emulator);
    }

    #[test]
    fn a_replayed_session_certificate_is_refused() {
        assert!(
            SessionCertificate::parse(&SessionCertificate::issue(&key(1), &[7; 8], &key(2)), &[8; 8])
                .is_none()
        );
    }

    #[test]
    fn the_vendor_keys_are_on_the_curve() {
        assert!(
            VENDOR_KEYS.iter().all(|key| VerifyingKey::from_sec1_bytes(&hex::decode(key).unwrap()).is_ok())
        );
    }

    #[test]
    fn a_certificate_that_other_code_made_verifies_under_its_authority() {
        let identity = &crate::cryptnox::testing::transcript::load()["card_identity"];
        let field = |name: &str| hex::decode(identity[name].as_str().unwrap()).unwrap();
        let certificate = Certificate::parse(&field("certificate_der")).unwrap();
        let authority = VerifyingKey::from_sec1_bytes(&field("test_ca_public_key")).unwrap();
        assert!(verifies(&authority, &certificate.signed_part, &certificate.signature));
        assert!(certificate.names_emulator && certificate.serial == field("serial"));
    }
}
