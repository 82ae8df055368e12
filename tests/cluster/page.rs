abc_macros::abc! {
    mod alarm {
        names fire;
        component Bell { floor: int, ringing = ff } : (m = fire)(m) with [ringing := tt];
        system Main = for f in 1..5 { Bell { floor = f } } || {} : (fire)@(floor >= 2);
    }
}

/// Runs as node `number` of two.
pub fn bells_rung(url: &str, number: u32) -> Result<usize, abc_rt::Error> {
    let cluster = abc_rt::Cluster::new(url, "alarm");
    let mut node = alarm::Main::builder().join(&cluster, number, 2)?;
    node.run()?;
    Ok(node.components::<alarm::Bell>().filter(|bell| bell.ringing).count())
}
