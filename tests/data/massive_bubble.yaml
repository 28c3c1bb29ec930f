edges: [{ends: [1, 2], mass2: m2}, {ends: [1, 2], mass2: m2}]
legs: {p1: 1, p2: 2}
kinematics: {p1^2: s}
