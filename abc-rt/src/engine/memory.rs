//! Asks the system for its free memory, since where memory is overcommitted an allocation that is
//! too large succeeds, and the process is killed later.

use std::fs::read_to_string;

const NOT_WORTH_ASKING: u64 = 64 << 20;

/// Whether `bytes` more can be used.
pub fn has_room(bytes: u64) -> bool {
    if bytes <= NOT_WORTH_ASKING {
        return true;
    }
    let can_reserve = usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok());
    can_reserve && free(used().unwrap_or(0)).is_none_or(|free| bytes < free)
}

/// The bytes that this process uses, if they are nearly all that it can have.
#[cfg(feature = "cli")]
pub fn exhausted() -> Option<u64> {
    used().filter(|&used| used > NOT_WORTH_ASKING && free(used).is_some_and(|free| free < used / 16))
}

fn used() -> Option<u64> {
    bytes_in(&read_to_string("/proc/self/status").ok()?, "VmRSS:")
}

fn free(used: u64) -> Option<u64> {
    let text = |path| read_to_string(path).unwrap_or_default();
    free_by(&text("/proc/meminfo"), &text("/sys/fs/cgroup/memory.max"), used)
}

/// The lesser of what the machine has free and what the container's limit leaves.
fn free_by(machine: &str, limit: &str, used: u64) -> Option<u64> {
    let on_machine = bytes_in(machine, "MemAvailable:").map(|free| free + bytes_in(machine, "SwapFree:").unwrap_or(0));
    let in_container = limit.trim().parse::<u64>().ok().map(|limit| limit.saturating_sub(used));
    on_machine.into_iter().chain(in_container).min()
}

fn bytes_in(table: &str, key: &str) -> Option<u64> {
    let line = table.lines().find_map(|line| line.strip_prefix(key))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_limit_counts() {
        let machine = "MemTotal: 900 kB\nMemAvailable:   30 kB\nSwapFree: 10 kB\n";
        assert_eq!(free_by(machine, "max\n", 1000), Some(40 * 1024));
        assert_eq!(free_by(machine, "5000\n", 1000), Some(4000));
        assert_eq!(free_by("", "", 1000), None);
    }
}
