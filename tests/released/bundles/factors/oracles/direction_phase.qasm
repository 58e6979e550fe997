OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `direction_phase`, applied once to all-zero qubits.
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
// Qubits: 14, each register with its lowest bit first. The names inside gates are in brackets.
//   flag[1]              1 where the loss is marked (marked)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   grid_of_energy[5]    the direction of "energy" (u_energy_0, ...)
//   grid_of_retail[5]    the direction of "retail" (u_retail_0, ...)

input float[64] base_angle;

// Where c0 = c1 = 1, multiplies grid value n by exp(i base (2 n - 31)).
gate loss_phase(base) c0, c1, u0, u1, u2, u3, u4 {
  inv @ cp(31 * base) c0, c1;
  ctrl(2) @ p(2 * base) c0, c1, u0;
  ctrl(2) @ p(4 * base) c0, c1, u1;
  ctrl(2) @ p(8 * base) c0, c1, u2;
  ctrl(2) @ p(16 * base) c0, c1, u3;
  ctrl(2) @ p(32 * base) c0, c1, u4;
}

// O(c): multiplies by exp(i c u . xi), where xi_K = marked * L_K(y) in loss units, u_K is group K's direction,
// and c = 64 base.
gate direction_phase(base)
    marked, y_L1, y_L2, y_L3, u_energy_0, u_energy_1, u_energy_2, u_energy_3, u_energy_4,
    u_retail_0, u_retail_1, u_retail_2, u_retail_3, u_retail_4 {
  loss_phase(1 * base) marked, y_L1, u_retail_0, u_retail_1, u_retail_2, u_retail_3, u_retail_4;
  loss_phase(2 * base) marked, y_L2, u_retail_0, u_retail_1, u_retail_2, u_retail_3, u_retail_4;
  loss_phase(3 * base) marked, y_L3, u_energy_0, u_energy_1, u_energy_2, u_energy_3, u_energy_4;
}

qubit[1] flag;
qubit[1] obligor_L1;
qubit[1] obligor_L2;
qubit[1] obligor_L3;
qubit[5] grid_of_energy;
qubit[5] grid_of_retail;

direction_phase(base_angle)
    flag[0], obligor_L1[0], obligor_L2[0], obligor_L3[0],
    grid_of_energy[0], grid_of_energy[1], grid_of_energy[2], grid_of_energy[3], grid_of_energy[4],
    grid_of_retail[0], grid_of_retail[1], grid_of_retail[2], grid_of_retail[3], grid_of_retail[4];
