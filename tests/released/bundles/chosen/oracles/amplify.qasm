OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `amplify`, applied once to all-zero qubits.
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
// Qubits: 23, each register with its lowest bit first. The names inside gates are in brackets.
//   factor[2]            the systematic factor (x0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   loss[7]              the loss plus an offset; flag is its top bit (l0, ...)
//   flag[1]              1 where the loss is marked (marked)
//   carry[10]            carries, left set until the sum is undone (c0, ...)

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 2 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_1(a0, a1) c0, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
}

// U^SN: |0> -> sum_i sqrt(p_i) |i>, where i stands for the i-th of 4 even points on [-2, 2]
// and p_i is the standard normal probability of its bin. The outer bins reach infinity.
gate normal x0, x1 {
  ry(1.570796326795) x1;
  multiplexer_1(2.259005664260, 0.000000000000) x1, x0;
}

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 4 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_2(a0, a1, a2, a3) c0, c1, target {
  ry(a0) target;
  cx c0, target; ry(a1) target;
  cx c1, target; ry(a2) target;
  cx c0, target; ry(a3) target;
}

// |x>|0...0> -> |x> prod_k (sqrt(1 - P_k(x)) |0> + sqrt(P_k(x)) |1>), where
// P_k(x) = Phi((z_k - sqrt(rho_k) x) / sqrt(1 - rho_k)) and z_k is the normal quantile of obligor k's PD.
// Every angle is exact to its printed digits.
gate defaults x0, x1, y_A1, y_A2, y_B1 {
  multiplexer_2(1.802488075509, 0.029564602921, 0.115219308677, -1.000849298852) x0, x1, y_A1;  // {"id": "A1", "group": "retail", "exposure": 1200.0, "pd": 0.08, "rho": 0.1}
  multiplexer_2(1.812191298719, 0.046942533226, 0.121108629509, -1.123354365048) x0, x1, y_A2;  // {"id": "A2", "group": "retail", "exposure": 2100.0, "pd": 0.05, "rho": 0.15}
  multiplexer_2(1.825783331078, 0.063903961378, 0.129537052437, -1.171375224868) x0, x1, y_B1;  // {"id": "B1", "group": "energy", "exposure": 3050.0, "pd": 0.04, "rho": 0.2}
}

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

// U_>=v: |0> -> sum_{x, y} sqrt(Pr(x, y)) |x>|y>|L(y) + offset>|marked>, where L is the loss in loss units.
// marked = [L >= 42]. The offset is 2^7 - 42, so the sum's top bit is the comparison.
gate tail
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9 {
  normal x0, x1;
  defaults x0, x1, y_A1, y_A2, y_B1;
  x l1;
  x l2;
  x l4;
  x l6;
  loss_sum
    y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
}

// Leaves l1 and l2 both at 1 exactly when every factor and obligor qubit was 0.
// Its other qubits start at 0. The caller undoes it.
gate all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6 {
  x x0; x x1;
  x y_A1; x y_A2; x y_B1;
  logical_and x0, x1, l0;
  logical_and y_A1, y_A2, l1;
  logical_and y_B1, l0, l2;
}

// Multiplies by exp(i phase) where every factor and obligor qubit is 0. Its other qubits start and end at 0.
gate zero_phase(phase) x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6 {
  all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6;
  cp(phase) l1, l2;
  inv @ all_zero x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6;
}

// One step of amplitude amplification: a phase on the marked states, then a phase on the state tail|0>.
gate amplify_step(on_marked, on_zero)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9 {
  p(on_marked) marked;
  inv @ tail
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  zero_phase(on_zero) x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6;
  tail
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
}

// U_P: |0> -> sqrt(1 - f) |the marked part of tail|0>, normalised> + sqrt(f) |unmarked states>, up to phases.
// Fixed-point amplification (Yoder, Low and Chuang 2014) with 13 calls to tail:
// f <= 0.003906 whenever tail marks with probability 0.08838 or more.
gate amplify
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9 {
  tail
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-3.269775561076, -2.869953278910)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-3.595024246420, -2.420136920887)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-4.344918904963, -0.872677587847)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-0.872677587847, -4.344918904963)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-2.420136920887, -3.595024246420)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
  amplify_step(-2.869953278910, -3.269775561076)
    x0, x1, y_A1, y_A2, y_B1, l0, l1, l2, l3, l4, l5, l6, marked, c0, c1, c2, c3, c4, c5, c6, c7, c8, c9;
}

qubit[2] factor;
qubit[1] obligor_A1;
qubit[1] obligor_A2;
qubit[1] obligor_B1;
qubit[7] loss;
qubit[1] flag;
qubit[10] carry;

amplify
    factor[0], factor[1], obligor_A1[0], obligor_A2[0], obligor_B1[0],
    loss[0], loss[1], loss[2], loss[3], loss[4], loss[5], loss[6], flag[0],
    carry[0], carry[1], carry[2], carry[3], carry[4], carry[5], carry[6], carry[7], carry[8], carry[9];
