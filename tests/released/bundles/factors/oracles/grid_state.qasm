OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `grid_state`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   threshold            3.0
//   epsilon              0.3
//   delta                0.01
//   loss_unit            1.0
//   factor_bits          2
//   factor_range         2.0
//   factors              ["north", "south"]
//   correlation          [[1.0, 0.25], [0.25, 1.0]]
//   degrees_of_freedom   8.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 5, each register with its lowest bit first. The names inside gates are in brackets.
//   grid[5]              one group's direction (u0, ...)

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

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 8 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_3(a0, a1, a2, a3, a4, a5, a6, a7) c0, c1, c2, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
  cx c1, target; ry(a2) target;
  cx c0, target; ry(a3) target;
  cx c2, target; ry(a4) target;
  cx c0, target; ry(a5) target;
  cx c1, target; ry(a6) target;
  cx c0, target; ry(a7) target;
}

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 16 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_4(a00, a01, a02, a03, a04, a05, a06, a07, a08, a09, a10, a11, a12, a13, a14, a15) c0, c1, c2, c3, target {
  ry(a00) target;
  cx c0, target; ry(a01) target;
  cx c1, target; ry(a02) target;
  cx c0, target; ry(a03) target;
  cx c2, target; ry(a04) target;
  cx c0, target; ry(a05) target;
  cx c1, target; ry(a06) target;
  cx c0, target; ry(a07) target;
  cx c3, target; ry(a08) target;
  cx c0, target; ry(a09) target;
  cx c1, target; ry(a10) target;
  cx c0, target; ry(a11) target;
  cx c2, target; ry(a12) target;
  cx c0, target; ry(a13) target;
  cx c1, target; ry(a14) target;
  cx c0, target; ry(a15) target;
}

// |0> -> sum_n sqrt(2 / (M + 1)) sin(pi (n + 1) / (M + 1)) |n>, with M = 32.
// Value n stands for the direction u = (n - (M - 1) / 2) / M. The sine shape keeps stray outcomes rare.
gate grid_state u0, u1, u2, u3, u4 {
  ry(1.570796326795) u4;
  multiplexer_1(2.222519389660, 0.000000000000) u4, u3;
  multiplexer_2(2.018377179638, 0.000000000000, 0.295677342872, 0.000000000000) u3, u4, u2;
  multiplexer_3(1.856285623200, 0.000000000000, 0.092006946237, 0.000000000000, 0.206039736163, 0.000000000000, 0.134740297911, 0.000000000000) u2, u3, u4, u1;
  multiplexer_4(1.739416487092, 0.000000000000, 0.039802130470, 0.000000000000, 0.069001386825, 0.000000000000, 0.047057705672, 0.000000000000, 0.128354309340, 0.000000000000, 0.038075584490, 0.000000000000, 0.090732353250, 0.000000000000, 0.058221850574, 0.000000000000) u1, u2, u3, u4, u0;
}

qubit[5] grid;

grid_state grid[0], grid[1], grid[2], grid[3], grid[4];
