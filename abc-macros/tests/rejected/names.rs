abc_macros::abc! {
    mod model {
        names ping, ping;
        process Listen = (tt)(place) . Help;
        process Help = (place)@(roll = 1) . Listen(1);
        component Robot { id: int, role = 0 } : Listen;
        component Rock {} : [role := 1] ()@ff;
        system Main = Robot {} || for i in 0..2 { Rock {} as rock };
        property hard: always rock.role = 1;
    }
}

fn main() {}
