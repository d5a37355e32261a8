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
    if !mode.runs_scripts()
        && let Some(section) = only_for_plutus.into_iter().find(|&section| plan.has(section))
    {
        return Err(Stop::denied(format_args!(
            "it has {}, which needs Plutus mode, in {mode} mode",
            section.name()
        )));
    }
    if mode.registers_pool() {
        let certificates = plan.count(Certificates);
        require!(
            certificates == 1,
            denied,
            "{mode} mode needs exactly one certificate, and there are {certificates}";
            "send the pool's registration as the only certificate"
        );
        let barred: Vec<_> =
            not_with_a_pool.into_iter().filter(|&section| plan.has(section)).map(Section::name).collect();
        require!(
            barred.is_empty(),
            denied,
            "{mode} mode does not allow {}", barred[0];
            "send {} in another transaction", barred.join(" and ")
        );
    }
    Ok(())
}
