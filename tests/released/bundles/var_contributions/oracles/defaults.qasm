OPENQASM 3.0;
include "stdgates.inc";

// Tailshare: the oracle `defaults`, applied once to all-zero qubits.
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
// Qubits: 18, each register with its lowest bit first. The names inside gates are in brackets.
//   factor_0[2]          an independent standard normal factor (x0_0, ...)
//   factor_1[2]          an independent standard normal factor (x1_0, ...)
//   mixing[2]            the t copula's scale (w0, ...)
//   obligor_<id>         one qubit per obligor, 1 on default (y_<id>)
//   mixed[4]             a mix of factors; clean (d0, ...)
//   mixed_carry[5]       carries of that mix; clean (dc0, ...)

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

// |n>|0> -> |n>|0 + sum_i w_i n_i>, with w = [3, -1]; a negative weight reads its register's
// complement. The top 3 bits are a mix of the factors, itself a standard normal. The caller undoes it.
gate driver_0 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4 {
  x x1_0;
  x x1_1;
  // Place 1.
  full_adder x0_0, x1_0, d0, dc0;
  // Place 2.
  full_adder x0_0, x0_1, d1, dc1;
  full_adder x1_1, dc0, d1, dc2;
  // Place 4.
  full_adder x0_1, dc1, d2, dc3;
  half_adder dc2, d2, dc4;
  // Place 8.
  cx dc3, d3;
  cx dc4, d3;
  x x1_0;
  x x1_1;
}

// |n>|0> -> |n>|0 + sum_i w_i n_i>, with w = [1, 4]; a negative weight reads its register's
// complement. The top 3 bits are a mix of the factors, itself a standard normal. The caller undoes it.
gate driver_1 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2 {
  // Place 1.
  half_adder x0_0, d0, dc0;
  // Place 2.
  full_adder x0_1, dc0, d1, dc1;
  // Place 4.
  full_adder x1_0, dc1, d2, dc2;
  // Place 8.
  cx x1_1, d3;
  cx dc2, d3;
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

// |c>|0> -> |c> (sqrt(1 - P_c) |0> + sqrt(P_c) |1>), for a table of 32 probabilities.
// The angles are the Walsh transform of the table's rotation angles, in Gray-code order.
gate multiplexer_5(
    a00, a01, a02, a03, a04, a05, a06, a07, a08, a09, a10, a11, a12, a13, a14, a15, a16, a17, a18, a19, a20, a21,
    a22, a23, a24, a25, a26, a27, a28, a29, a30, a31) c0, c1, c2, c3, c4, target {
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
  cx c4, target; ry(a16) target;
  cx c0, target; ry(a17) target;
  cx c1, target; ry(a18) target;
  cx c0, target; ry(a19) target;
  cx c2, target; ry(a20) target;
  cx c0, target; ry(a21) target;
  cx c1, target; ry(a22) target;
  cx c0, target; ry(a23) target;
  cx c3, target; ry(a24) target;
  cx c0, target; ry(a25) target;
  cx c1, target; ry(a26) target;
  cx c0, target; ry(a27) target;
  cx c2, target; ry(a28) target;
  cx c0, target; ry(a29) target;
  cx c1, target; ry(a30) target;
  cx c0, target; ry(a31) target;
}

// |x>|0...0> -> |x> prod_k (sqrt(1 - P_k(x)) |0> + sqrt(P_k(x)) |1>), where
// P_k(x) = Phi((z_k w - sqrt(rho_k) x) / sqrt(1 - rho_k)) and z_k is the t quantile of obligor k's PD.
// Every angle is exact to its printed digits.
gate defaults
    x0_0, x0_1, x1_0, x1_1, w0, w1, y_L1, y_L2, y_L3, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4 {
  driver_0 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4;
  multiplexer_5(1.792301027827, 0.016014477729, -0.000353815555, 0.032415173969, -0.001112310016, -0.001766792250, -0.000585979369, 0.068453641180, -0.001040311917, -0.001627441084, -0.000112239015, -0.003336992414, -0.000634336660, -0.000726849618, -0.000329947603, 0.029933928763, 0.110456437554, 0.007672191015, -0.000201278617, 0.015523538505, -0.000661562160, -0.000803928547, -0.000344759424, 0.032690110786, 0.239419299814, 0.017487002011, -0.000369570476, 0.035400880202, 0.119355279097, 0.008307402612, 0.059622005120, -1.035497571888) d1, d2, d3, w0, w1, y_L3;  // {"id": "L3", "group": "energy", "exposure": 3.0, "pd": 0.1, "rho": 0.085, "loadings": {"north": 0.3, "south": -0.1}}
  inv @ driver_0 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2, dc3, dc4;
  driver_1 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2;
  multiplexer_5(1.797263885396, 0.009975038729, -0.001078881954, 0.020145666496, -0.004530688689, -0.000844446024, -0.002244545021, 0.042005129779, -0.003988075167, -0.000742167644, 0.000075603473, -0.001506233788, -0.001915079601, -0.000348894052, -0.000950151907, 0.017731241241, 0.112390523113, 0.004834208523, -0.000526113091, 0.009761641254, -0.002196583009, -0.000402706690, -0.001089334066, 0.020340662420, 0.257320160023, 0.011442528130, -0.001237085654, 0.023110819030, 0.127412738958, 0.005492154621, 0.063558100556, -0.805905953992) d1, d2, d3, w0, w1, y_L2;  // {"id": "L2", "group": "retail", "exposure": 2.0, "pd": 0.15, "rho": 0.1, "loadings": {"south": 0.3162277660168}}
  inv @ driver_1 x0_0, x0_1, x1_0, x1_1, d0, d1, d2, d3, dc0, dc1, dc2;
  multiplexer_4(1.769216959972, 0.018832465708, -0.008967460345, 0.040761515597, -0.004784908664, -0.001647428203, -0.002201031950, 0.010054844810, 0.098620811066, 0.009217033919, -0.004385390463, 0.019942905422, 0.373148442685, 0.037361951204, 0.182465603956, -0.670878619890) x0_0, x0_1, w0, w1, y_L1;  // {"id": "L1", "group": "retail", "exposure": 1.0, "pd": 0.2, "rho": 0.16, "loadings": {"north": 0.4}}
}

qubit[2] factor_0;
qubit[2] factor_1;
qubit[2] mixing;
qubit[1] obligor_L1;
qubit[1] obligor_L2;
qubit[1] obligor_L3;
qubit[4] mixed;
qubit[5] mixed_carry;

defaults
    factor_0[0], factor_0[1], factor_1[0], factor_1[1], mixing[0], mixing[1],
    obligor_L1[0], obligor_L2[0], obligor_L3[0], mixed[0], mixed[1], mixed[2], mixed[3],
    mixed_carry[0], mixed_carry[1], mixed_carry[2], mixed_carry[3], mixed_carry[4];
