abc_macros::abc! {
    mod model {
        const a = b;
        const b = a;
        const wide = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13);
        process Spin = <n > 0> Spin;
        process Peek = <rand() < 0.5> (sender.n)@ff;
        component Cell { n = 0 } : Spin | Peek | ()@ff with [n := "one" + "two"];
    }

    mod timed {
        fn crowd() -> int { count fish in Fish { tt } }
        component Fish { age = 0.0 } : <crowd() > 9> exit + <now > age> exit + rate(2) (tt)(_) + (heard)@one(tt);
    }

    mod using {
        use "missing.abc";
    }
}

fn main() {}
