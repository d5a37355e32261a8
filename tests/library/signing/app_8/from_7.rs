//! A transaction's messages for 7.2.1, put into app 8's format with none of the library's code.

use super::notation::Transaction;

/// The body's key for each of 7.2.1's P1s from `02` on, or 99 where it has none.
const KEYS: [u8; 21] = [0, 1, 2, 3, 4, 5, 7, 8, 99, 9, 11, 13, 14, 99, 17, 18, 16, 19, 99, 21, 22];

fn take<'a>(data: &mut &'a [u8], count: usize) -> &'a [u8] {
    data.split_off(..count).unwrap()
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u16).to_be_bytes(), bytes].concat()
}

fn path<'a>(data: &mut &'a [u8]) -> &'a [u8] {
    take(data, 1 + 4 * usize::from(data[0]))
}

fn credential(data: &mut &[u8]) -> Vec<u8> {
    match take(data, 1)[0] {
        0 => [&[2], path(data)].concat(),
        code => [&[code % 2], take(data, 28)].concat(),
    }
}

/// Of a pool, whose codes are `01` for a path and `02` for a hash.
fn key_reference(data: &[u8]) -> Vec<u8> {
    [&[if data[0] == 1 { 2 } else { 0 }], &data[1..]].concat()
}

/// Of a registration, whose codes are `02` for a path and `01` for a key.
fn vote_key(data: &[u8]) -> Vec<u8> {
    [&[data[0] & 2], &data[1..]].concat()
}

fn anchor(data: &[u8]) -> Vec<u8> {
    if data[0] == 1 { vec![1] } else { [&[2], &sized(&data[33..])[..], &data[1..33]].concat() }
}

fn destination(data: &[u8]) -> Vec<u8> {
    if data[0] == 1 { [&[1], &data[3..]].concat() } else { data.into() }
}

fn asset(p2: u8, data: &[u8]) -> Vec<u8> {
    if p2 == 0x31 { [&data[..28], &data[30..]].concat() } else { data[3..].into() }
}

type Parts<'a> = [(u8, &'a [u8])];

fn output(parts: &Parts<'_>) -> Vec<u8> {
    let part = |&(p2, data): &(u8, &[u8])| match p2 {
        0x30 => {
            let (address, tail) = data[1..].split_at(data.len() - 15);
            [&destination(address), &tail[..8], &data[..1], &tail[12..], &tail[10..12]].concat()
        }
        0x31 | 0x32 => asset(p2, data),
        0x34 if data[0] == 1 => [&[1], &data[3..5], &data[9..]].concat(),
        0x36 => [&data[2..4], &data[8..]].concat(),
        0x35 | 0x37 => data[4..].into(),
        _ => data.into(),
    };
    sized(&parts.iter().flat_map(part).collect::<Vec<_>>())
}

fn certificate(mut data: &[u8]) -> Vec<u8> {
    let data = &mut data;
    let kind = take(data, 1)[0];
    let first = if kind == 4 { vec![2] } else { credential(data) };
    let rest = match kind {
        14 => credential(data),
        15 | 18 => anchor(data),
        16 => [take(data, 8), &anchor(data)].concat(),
        _ => data.to_vec(),
    };
    [vec![kind], first, rest].concat()
}

fn pool(parts: &Parts<'_>) -> Vec<u8> {
    let (counts, metadata) = (parts[1].1, anchor(parts[parts.len() - 2].1));
    let name = |name: &[u8]| [&[2, name.len() as u8], name].concat();
    let part = |&(p2, data): &(u8, &[u8])| match (p2, data.first()) {
        (0x31 | 0x35, _) => key_reference(data),
        (0x34, _) => [&key_reference(data), &counts[2..4], &counts[6..], &metadata[..1]].concat(),
        (0x36, Some(1)) => [&data[..4], &name(&data[4..])].concat(),
        (0x36, Some(2)) => [&data[..1], &name(&data[1..])].concat(),
        (0x37, _) => metadata[1..].into(),
        _ => data.into(),
    };
    [vec![3], sized(&parts[2..].iter().flat_map(part).collect::<Vec<_>>())].concat()
}

/// Each command as its P2 and its data.
fn registration(parts: &Parts<'_>) -> Vec<Vec<u8>> {
    let of = |wanted| parts.iter().filter(move |(p2, _)| *p2 == wanted).map(|(_, data)| *data);
    let [format, stake, address, nonce, purpose] =
        [0x36, 0x31, 0x32, 0x33, 0x35].map(|p2| of(p2).next().unwrap());
    let purpose = if format[0] == 2 { purpose.get(1..9).unwrap_or(&[0; 8]) } else { &[] };
    let key: Vec<u8> = of(0x30).flat_map(vote_key).collect();
    let first =
        [&[0x36, format[0]], &format[3..], &[2], stake, &destination(address), nonce, purpose, &key].concat();
    [first].into_iter().chain(of(0x37).map(|data| [vec![0x37], vote_key(data)].concat())).collect()
}

fn voter(mut data: &[u8]) -> Vec<u8> {
    let data = &mut data;
    let kind = take(data, 1);
    let who = if kind[0] >= 0x64 { path(data) } else { take(data, 28) };
    [kind, who, &[0, 1], take(data, 37), &anchor(data)].concat()
}

pub fn from_7(messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let start = &messages[0][5..];
    let mut transaction = Transaction { head: [&start[..13], &start[23..24]].concat(), ..Default::default() };
    transaction.items.extend((start[18] == 2).then_some((15, Vec::new())));

    let opens_item =
        |message: &[u8]| matches!(message[2..4], [_, 0] | [0x03 | 0x12, 0x30] | [0x0b, 0x30 | 0x31]);
    for item in messages[1..].chunk_by(|_, next| !opens_item(next)) {
        let parts: Vec<_> = item.iter().map(|message| (message[3], &message[5..])).collect();
        let (p1, (p2, data)) = (item[0][2], parts[0]);
        let bytes = match (p1, p2) {
            (0x0a, _) | (0x0b, 0x30) => continue,
            (0x0f, _) => {
                transaction.witnesses.push(data.into());
                continue;
            }
            (0x03 | 0x12, _) => output(&parts),
            (0x06, _) if data[0] == 3 => pool(&parts),
            (0x06, _) => certificate(data),
            (0x07, _) => [&data[..8], &credential(&mut &data[8..])].concat(),
            (0x08, _) if data[0] == 1 => {
                transaction.registration = registration(&parts);
                data.into()
            }
            (0x0b, _) => {
                parts.iter().filter(|(p2, _)| *p2 != 0x33).flat_map(|&(p2, data)| asset(p2, data)).collect()
            }
            (0x13, _) => voter(data),
            _ => data.into(),
        };
        transaction.items.push((KEYS[usize::from(p1) - 2], bytes));
    }
    transaction.commands()
}
