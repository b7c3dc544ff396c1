OPENQASM 3.0;
include "stdgates.inc";
// toffolio-format 3
// title "add n=4"
// register {"id": "a", "name": "a", "width": 4, "role": "input", "signed": false, "point": 0}
// register {"id": "b", "name": "b", "width": 4, "role": "input", "signed": false, "point": 0}
// contract true
// output {"b": "b + a"}
// end
// block 0 {"ands": "", "gates": 21}
// block 1 {"name": "add", "width": 11, "registers": [{"name": "a", "wires": "0..3"}, {"name": "b", "wires": "4..7"}], "contract": {"output": {"b": "b + a"}}, "ands": "0..2", "gates": 21}
qubit[4] a;
qubit[4] b;
qubit[3] anc;
bit[1] m0;
// call 1 on 0..10
ccx a[0], b[0], anc[0];
cx a[1], b[1];
cx a[1], anc[0];
ccx b[1], anc[0], anc[1];
cx a[1], anc[1];
cx a[2], b[2];
cx a[2], anc[1];
ccx b[2], anc[1], anc[2];
cx a[2], anc[2];
cx a[3], b[3];
cx anc[2], b[3];
cx a[2], anc[2];
// unand
h anc[2];
m0[0] = measure anc[2];
if (m0 == 1) cz b[2], anc[1];
reset anc[2];
cx a[2], anc[1];
cx anc[1], b[2];
cx a[1], anc[1];
// unand
h anc[1];
m0[0] = measure anc[1];
if (m0 == 1) cz b[1], anc[0];
reset anc[1];
cx a[1], anc[0];
cx anc[0], b[1];
// unand
h anc[0];
m0[0] = measure anc[0];
if (m0 == 1) cz a[0], b[0];
reset anc[0];
cx a[0], b[0];
// return 1
