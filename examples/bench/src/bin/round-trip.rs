//! The baseline of a cluster: one client publishes to a JetStream stream, and waits to consume the message.
//!
//! `round-trip URL COUNT` prints the seconds that one such trip takes.

use async_nats::jetstream::{self, consumer::push::OrderedConfig, stream::Config};
use futures_util::StreamExt;
use std::time::Instant;

async fn measure(url: &str, count: u32) -> Result<f64, Box<dyn std::error::Error>> {
    let client = async_nats::connect(url).await?;
    let jetstream = jetstream::new(client.clone());
    let stream = jetstream.create_stream(Config { name: "bare".into(), ..Config::default() }).await?;
    let consumer = OrderedConfig { deliver_subject: client.new_inbox(), ..OrderedConfig::default() };
    let mut messages = stream.create_consumer(consumer).await?.messages().await?;
    let began = Instant::now();
    for _ in 0..count {
        let stored = jetstream.publish("bare", [0_u8; 32].as_slice().into()).await?;
        messages.next().await.ok_or("the consumer has ended")??;
        stored.await?;
    }
    let seconds = began.elapsed().as_secs_f64();
    jetstream.delete_stream("bare").await?;
    Ok(seconds / f64::from(count))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, url, count] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: round-trip URL COUNT".into());
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    println!(r#"{{"seconds":{}}}"#, runtime.block_on(measure(url, count.parse()?))?);
    Ok(())
}
