OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `loss_sum`, applied once to all-zero qubits.
//
// Parameters
//   measure              "var-contributions"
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
// Qubits: 9, each register with its lowest bit first. The names inside gates are in brackets.
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[3]              the loss in loss units, added to what it held (l0, ...)
//   carry[3]             carries, left set until the sum is undone (c0, ...)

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

// |y>|l> -> |y>|l + sum_k e_k y_k mod 2^3>, with each exposure e_k in loss units.
// The carries start at 0 and stay set, as functions of y and l, until the inverse of this gate clears them.
gate loss_sum y_L1, y_L2, y_L3, l0, l1, l2, c0, c1, c2 {
  // Place 1.
  full_adder y_L1, y_L3, l0, c0;
  // Place 2.
  full_adder y_L2, y_L3, l1, c1;
  half_adder c0, l1, c2;
  // Place 4.
  cx c1, l2;
  cx c2, l2;
}

qubit[1] obligor_L1;
qubit[1] obligor_L2;
qubit[1] obligor_L3;
qubit[3] loss;
qubit[3] carry;

loss_sum
    obligor_L1[0], obligor_L2[0], obligor_L3[0], loss[0], loss[1], loss[2], carry[0], carry[1], carry[2];
