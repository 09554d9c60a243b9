// A Toffoli gate from seven T gates.
OPENQASM 3;
include "stdgates.inc";
qubit[3] q;
h q[2];
t q;
for int round in [0:1] {
    cx q[1], q[2];
    tdg q[2];
    cx q[0], q[2];
    if (round == 0) t q[2];
}
cx q[0], q[1];
tdg q[1];
cx q[0], q[1];
h q[2];
