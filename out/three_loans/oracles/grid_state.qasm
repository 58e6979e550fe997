OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `grid_state`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.1
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            3
//   amplification        "aimed"
//   optimize             "qubits"
//   oracles              "table"
//
// Qubits: 3, each register with its lowest bit first. The names inside gates are in brackets.
//   grid[3]              one group's direction (u0, ...)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 2 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_1(a0, a1) c0, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
}

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 4 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_2(a0, a1, a2, a3) c0, c1, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
  cx c1, target; ry(a2) target;
  cx c0, target; ry(a3) target;
}

// |0> -> sum_n sqrt(2 / (M + 1)) sin(pi (n + 1) / (M + 1)) |n>, with M = 8.
// Value n stands for the direction u = (n - (M - 1) / 2) / M. The sine shape keeps stray outcomes rare.
gate grid_state u0, u1, u2 {
  ry(1.570796326795) u2;
  multiplexer_1(2.127926190689, 0.000000000000) u2, u1;
  multiplexer_2(1.931296402795, 0.000000000000, 0.232320319858, 0.000000000000) u1, u2, u0;
}

qubit[3] grid;

grid_state grid[0], grid[1], grid[2];
