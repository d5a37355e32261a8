//! What the start of a transaction may announce.

use crate::cardano::common::address::Network;
use crate::cardano::common::transaction::plan::{Plan, Section};
use crate::ledger::{Stop, require};

pub fn check_magic(Network { id, magic }: Network) -> Result<(), Stop> {
    let mainnet = Network::MAINNET;
    require!(
        id != mainnet.id || magic == mainnet.magic,
        denied,
        "network 1 has the magic {}, not {magic}", mainnet.magic;
        "send the magic {}", mainnet.magic
    );
    Ok(())
}

/// Denies the sections that the mode does not allow.
pub fn check_mode(plan: &Plan) -> Result<(), Stop> {
    use Section::*;
    let mode = plan.mode;
    let only_for_plutus = [CollateralInputs, CollateralReturn, TotalCollateral, ReferenceInputs];
    let not_with_a_pool = [Withdrawals, Mint, ScriptDataHash, RequiredSigners, Vote, Treasury, Donation];
    let present = |sections: &[Section]| -> Vec<_> {
        sections.iter().filter(|&&section| plan.has(section)).map(|section| section.name()).collect()
    };
    let (for_plutus, for_others) = (present(&only_for_plutus), present(&not_with_a_pool));
    let elsewhere =
        || format!("send {} in another transaction", [&for_others[..], &for_plutus].concat().join(" and "));
    if let (false, Some(name)) = (mode.runs_scripts(), for_plutus.first()) {
        let stop = Stop::denied(format_args!("it has {name}, which needs Plutus mode, in {mode} mode"));
        return Err(if mode.registers_pool() { stop.remedy(elsewhere()) } else { stop });
    }
    if mode.registers_pool() {
        let certificates = plan.count(Certificates);
        require!(
            certificates == 1,
            denied,
            "{mode} mode needs exactly one certificate, and there are {certificates}";
            "send the pool's registration as the only certificate"
        );
        require!(
            for_others.is_empty(),
            denied,
            "{mode} mode does not allow {}", for_others[0];
            "{}", elsewhere()
        );
    }
    Ok(())
}
