OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `loss_sum`, applied once to all-zero qubits.
//
// Parameters
//   measure              "cvar"
//   estimator            "multivariate"
//   confidence           0.95
//   threshold            2100.0
//   epsilon              270.0
//   delta                0.01
//   loss_unit            50.0
//   factor_bits          2
//   factor_range         2.0
//   grid_bits            5
//   optimize             "gates"
//   oracles              "table"
//
// Qubits: 21, each register with its lowest bit first. The names inside gates are in brackets.
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[8]              the loss in loss units, added to what it held (l0, ...)
//   carry[10]            carries, left set until the sum is undone (c0, ...)

// |a, b, 0> <-> |a, b, a AND b>, in three CX (Margolus). It is a Toffoli but for a sign on |1, 0, 1>,
// which no caller keeps: the target starts or ends at 0, or a second call cancels the sign.
gate logical_and a, b, target {
  ry(0.7853981633974483) target;
  cx b, target;
  ry(0.7853981633974483) target;
  cx a, target;
  ry(-0.7853981633974483) target;
  cx b, target;
  ry(-0.7853981633974483) target;
}

// |a, b, total, 0> -> |a, b, low bit, high bit> of a + b + total.
gate full_adder a, b, total, overflow {
  cx a, b;
  cx a, total;
  logical_and b, total, overflow;
  cx a, overflow;
  cx a, b;
  cx b, total;
}

// |a, total, 0> -> |a, low bit, high bit> of a + total.
gate half_adder a, total, overflow {
  logical_and a, total, overflow;
  cx a, total;
}

// |y>|l> -> |y>|l + sum_k e_k y_k mod 2^8>, with each exposure e_k in loss units.
// The carries start at 0 and stay set, as functions of y and l, until the inverse of this gate clears them.
gate loss_sum
    y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, l7, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9 {
  // Place 1.
  half_adder y_B1, l0, c0;
  // Place 2.
  full_adder y_A2, c0, l1, c1;
  // Place 4.
  full_adder y_B1, c1, l2, c2;
  // Place 8.
  full_adder y_A1, y_A2, l3, c3;
  full_adder y_B1, c2, l3, c4;
  // Place 16.
  full_adder y_A1, y_B1, l4, c5;
  full_adder c3, c4, l4, c6;
  // Place 32.
  full_adder y_A2, y_B1, l5, c7;
  full_adder c5, c6, l5, c8;
  // Place 64.
  full_adder c7, c8, l6, c9;
  // Place 128.
  cx c9, l7;
}

qubit[1] obligor_A1;
qubit[1] obligor_A2;
qubit[1] obligor_B1;
qubit[8] loss;
qubit[10] carry;

loss_sum
    obligor_A1[0], obligor_A2[0], obligor_B1[0],
    loss[0], loss[1], loss[2], loss[3], loss[4], loss[5], loss[6], loss[7],
    carry[0], carry[1], carry[2], carry[3], carry[4], carry[5], carry[6], carry[7], carry[8], carry[9];
