//! A block inside a tokio program. Readings arrive on one channel, and orders to the boiler leave
//! on another. While the system is quiescent its task sleeps.

use abc_rt::{Error, Name};
use heating::names;
use tokio::sync::mpsc::{Receiver, Sender, channel};

abc_macros::abc! {
    mod heating {
        names reading, demand, boiler, on, off, kitchen, study;

        // Only the host sends readings. The annotations say which types to expect.
        #[allow(unreachable_input)]
        process Sense = (m = reading && place = this.room)(m, place: name, t: float) with [degrees := t] . Sense;
        process Regulate =
            <degrees < 19> (demand, 1)@(role = boiler) . <degrees > 21> (demand, -1)@(role = boiler) . Regulate;

        process Tally = (m = demand)(m, change) with [cold := cold + change] . Tally;
        // Only the host hears these.
        #[allow(unheard_output)]
        process Switch = <cold > 0> (on)@tt . <cold = 0> (off)@tt . Switch;

        component Thermostat { room: name, degrees = 20.0 } : Sense | Regulate;
        component Boiler { role = boiler, cold = 0 } : Tally | Switch;

        system Main = Boiler {} || Thermostat { room = kitchen } || Thermostat { room = study };
    }
}

/// Runs the system until either channel closes.
async fn control(mut readings: Receiver<(Name, f64)>, orders: Sender<String>) -> Result<(), Error> {
    let mut system = heating::Main::builder().build()?;
    // Nothing can happen until the next reading, so waiting for it costs nothing.
    while let Some((room, degrees)) = readings.recv().await {
        system.send((names::reading, room, degrees))?;
        while let Some(step) = system.step()? {
            if step.sender().downcast::<heating::Boiler>().is_some() {
                let order = format!("{room} is at {degrees}: boiler {}", step.values()[0]);
                if orders.send(order).await.is_err() {
                    return Ok(());
                }
            }
            // A long burst of steps must not starve the other tasks.
            tokio::task::coop::consume_budget().await;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
        let ((sensors, readings), (orders, mut boiler)) = (channel(8), channel(8));
        let controller = tokio::spawn(control(readings, orders));
        let day = [(names::kitchen, 18.5), (names::study, 17.0), (names::kitchen, 21.5), (names::study, 22.0)];
        tokio::spawn(async move {
            for reading in day {
                sensors.send(reading).await.ok()?;
            }
            Some(())
        });
        while let Some(order) = boiler.recv().await {
            println!("{order}");
        }
        Ok(controller.await??)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::task::{Context, Wake, Waker};

    struct Wakeups(AtomicUsize);

    impl Wake for Wakeups {
        fn wake(self: Arc<Self>) {
            self.0.fetch_add(1, Relaxed);
        }
    }

    #[test]
    fn only_a_reading_wakes_the_task() {
        let ((sensors, readings), (orders, mut boiler)) = (channel(1), channel(1));
        let wakeups = Arc::new(Wakeups(AtomicUsize::new(0)));
        let (mut task, waker) = (Box::pin(control(readings, orders)), Waker::from(wakeups.clone()));
        let mut sleeps = || task.as_mut().poll(&mut Context::from_waker(&waker)).is_pending();
        assert!(sleeps());
        assert_eq!(wakeups.0.load(Relaxed), 0);
        sensors.try_send((names::study, 5.0)).unwrap();
        assert!(sleeps());
        assert_eq!(wakeups.0.load(Relaxed), 1);
        assert_eq!(boiler.try_recv().unwrap(), "study is at 5: boiler on");
    }
}
