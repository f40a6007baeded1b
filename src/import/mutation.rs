//! Random edits of a file's bytes, for property tests of the readers.

use proptest::prelude::*;
use proptest::sample::{Index, select};

#[derive(Clone, Debug)]
pub enum Mutation {
    Truncate(Index),
    Overwrite(Index, u8),
    Remove(Index),
    Insert(Index, &'static str),
}

pub fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    let insertions =
        ["-", "0", "/", "\\\n", "\n", "\r", " ", "#", "é", "\u{a0}", " nan ", "e38", "e-44", "99999999999"];
    let one = prop_oneof![
        1 => any::<Index>().prop_map(Mutation::Truncate),
        4 => any::<(Index, u8)>().prop_map(|(at, byte)| Mutation::Overwrite(at, byte)),
        2 => any::<Index>().prop_map(Mutation::Remove),
        3 => (any::<Index>(), select(insertions.to_vec())).prop_map(|(at, text)| Mutation::Insert(at, text)),
    ];
    prop::collection::vec(one, 1..4)
}

pub fn apply(mutations: &[Mutation], mut bytes: Vec<u8>) -> Vec<u8> {
    for mutation in mutations {
        let length = bytes.len();
        match mutation {
            _ if length == 0 => {}
            Mutation::Truncate(at) => bytes.truncate(at.index(length)),
            Mutation::Overwrite(at, byte) => bytes[at.index(length)] = *byte,
            Mutation::Remove(at) => drop(bytes.remove(at.index(length))),
            Mutation::Insert(at, text) => drop(bytes.splice(at.index(length)..at.index(length), text.bytes())),
        }
    }
    bytes
}
