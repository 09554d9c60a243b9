OPENQASM 2.0;
include "qelib1.inc";
qreg q[2];
x q[0];
cz q[0], q[1];
sdg q[0];
s q[1];
