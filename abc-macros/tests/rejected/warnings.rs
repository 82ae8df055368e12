#![deny(warnings)]

abc_macros::abc! {
    mod model {
        names spare;
        component Talker { n = 0 } : (1, 2)@tt . <n = "one"> [n := 1] 0;
        component Listener { n = 0, m = 0 } : (m > 0)(n);
        #[allow(unheard_output)]
        component Quiet {} : (1, 2, 3)@tt;
    }
}

fn main() {}
