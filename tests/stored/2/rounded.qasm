OPENQASM 2.0;
include "qelib1.inc";
qreg q[2];
rx(1.5707963) q[0];
rx(1.5707963) q[0];
crz(3.14159265) q[0], q[1];
u1(1.5707963267948966) q[1];
