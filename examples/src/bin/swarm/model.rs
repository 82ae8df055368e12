//! The robots' behaviour: the processes of the paper's Section 4.1, with the two changes marked.

abc_macros::abc! {
    pub mod swarm {
        names explorer, rescuer, helper, qry, ack, stop, move;

        param robots = 14;
        /// How many robots the finder of the victim calls.
        const helpers = 3;

        // Change 1: the victim is where the robot stands, and not at a fixed point.
        process Rescuer =
            <victimPerceived> [state := stop, count := helpers, vPosition := position, role := rescuer] ()@ff
            . Recruit(count);

        // Answers one query. The explorer that made it goes on to recruit the rest.
        process Recruit(wanted) =
            (tag = qry && kind = explorer)(asker, tag, kind) . (vPosition, wanted, ack, role)@(id = asker);

        process Explorer =
            (id, qry, role)@(role = rescuer || role = helper)
            . (Enlist + Rescuer + Explorer);

        process Enlist =
            (tag = ack && (kind = rescuer || kind = helper))(place, wanted, tag, kind)
            . [role := helper] ()@ff . Helper(place, wanted);

        process Helper(place, wanted) =
            [vPosition := place, target := place] ()@ff
            . (<position = target> [role := rescuer] ()@ff | <wanted > 1> Recruit(wanted - 1));

        process RandWalk = [direction := 2 * PI * rand()] ()@ff . <collision> RandWalk;

        // Change 2: a rescuer stays with the victim once it has recharged.
        process IsMoving =
            <state = move && batteryLevel <= 20> [state := stop] ()@ff
            . <batteryLevel >= 90 && role != rescuer> [state := move] ()@ff . IsMoving;

        /// The arena writes the sensors' attributes, and reads those of the motors.
        component Robot {
            id: int,
            role = explorer,
            count?: int,
            vPosition?: (int, int),
            /// Sensor: the square of the arena that the robot is in.
            position = (0, 0),
            /// Sensor: the victim is in this square, and nobody is attending to it.
            victimPerceived = ff,
            /// Sensor: the way ahead is blocked.
            collision = ff,
            /// Sensor: the charge, in percent.
            batteryLevel = 100,
            /// Motors: `move` or `stop`.
            state = move,
            /// Motors: the heading, in radians.
            direction = 0.0,
            /// Motors: a square to make for, instead of following `direction`.
            target?: (int, int),
        } : (Rescuer + Explorer) | RandWalk | IsMoving;

        system Main = for i in 0..robots { Robot { id = i } };

        property rescued: possibly (count robot in Robot { robot.role = rescuer }) = 1 + helpers;
    }
}
