//! Asks the system for its free memory, since where memory is overcommitted an allocation that is
//! too large succeeds, and the process is killed later.

/// Whether `bytes` more can be used.
pub fn has_room(bytes: u64) -> bool {
    const NOT_WORTH_ASKING: u64 = 64 << 20;
    if bytes <= NOT_WORTH_ASKING {
        return true;
    }
    let can_reserve = usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok());
    can_reserve && [free_on_machine(), limit_of_container()].into_iter().flatten().all(|free| bytes < free)
}

fn free_on_machine() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let line = table.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

fn limit_of_container() -> Option<u64> {
    std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok()?.trim().parse().ok()
}
