package binding

import "testing"

// declaring completes a model that declares only its data.
func declaring(data string) string { return data + "var y >= 0; minimize cost: y;" }

func TestAVectorsIndexColumn(t *testing.T) {
	fromOne := declaring("param K; param a {k in 1..K};")
	fromZero := declaring("param K; param a {k in 0..K};")
	both := declaring("param K; param a {k in 1..K}; param c {k in 0..K};")
	listed := declaring("param a {k in {1, 4, 9}};")
	restated := declaring("set S default 1..2; param a {k in S};") + "data; set S := 2 3;"
	falling := declaring("param a {i in 3..1 by -1};")
	checkArrays(t, []tableCase{
		{fromOne, "k,a\n4,40\n1,10\n2,20\n", plain, "!a:2: k = 4, but this row of a is read as k = 1"},
		{fromOne, "k,a\n2,20\n3,30\n4,40\n", plain, "!k = 2, but"},
		{fromOne, "k,a\n2,20\n3,30\n4,40\n", Options{Ignore: []string{"k"}}, "a=[20 30 40]"},
		{fromOne, "run,k,a\n1,1,5\n1,2,6\n2,2,7\n2,3,8\n", plain, "!run 2: a:4: k = 2, but"},
		{fromOne, `{"k": [2, 3], "a": [5, 6]}`, plain, "!k = 2, but"},
		{fromOne, "k,a\n0,5\n1,6\n", plain, "a=[5 6]"},
		{fromOne, "k,a\n0.5,5\n1,6\n", plain, "a=[5 6]"},
		{fromOne, "k,a\n2,5\n2,6\n", plain, "a=[5 6]"},
		{fromZero, "k,a\n1,10\n2,20\n3,30\n", plain, "!k = 1, but this row of a is read as k = 0"},
		{fromZero, "k,a\n0,5\n1,6\n", plain, "a=[5 6]"},
		{both, "k,a,c\n1,5,7\n2,6,8\n,,9\n", plain, "a=[5 6] c=[7 8 9]"},
		{listed, "k,a\n1,10\n4,40\n9,90\n", plain, "a=[10 40 90]"},
		{listed, "k,a\n9,90\n4,40\n1,10\n", plain, "!k = 9, but"},
		{falling, "i,a\n3,30\n2,20\n1,10\n", plain, "a=[30 20 10]"},
		{falling, "i,a\n1,10\n2,20\n3,30\n", plain, "!i = 1, but this row of a is read as i = 3"},
		{declaring("param a {k in -1..1};"), "k,a\n-1,5\n0,6\n1,7\n", plain, "a=[5 6 7]"},
		{restated, "k,a\n2,5\n3,6\n", plain, "a=[5 6]"},
	})
}

func TestIndexColumnsOfASparseArray(t *testing.T) {
	const (
		triangle = "var x {u in 1..3, v in 1..u}; minimize cost: sum {u in 1..3, v in 1..u} x[u,v]^2;"
		byRows   = "u,v,x\n1,1,11\n2,1,21\n2,2,22\n3,1,31\n3,2,32\n3,3,33\n"
		right    = "x=[11 21 22 31 32 33]"
	)
	byColumns := edit(byRows, "2,2,22\n3,1,31", "3,1,31\n2,2,22")
	pairs := declaring("param a {rx in 1..2, tx in 1..2: rx <> tx};")
	above := declaring("param n {1..2}; param a {i in 1..2, j in i+1..3: j <= n[i]};")
	mapped := Options{Schedule: true, Map: map[string]string{"u": "from", "v": "to"}}
	checkArrays(t, []tableCase{
		{triangle, byRows, answered, right},
		{triangle, byRows, plain, ""},
		{triangle, byColumns, answered, "!a:4: u = 3, but this row of x is read as u = 2"},
		{triangle, edit(byColumns, "u,v", "u,other"), answered, "!u = 3, but"},
		{triangle, edit(byColumns, "u,v", "from,to"), mapped, "!from = 3, but"},
		{triangle, "u,v,x\n0,0,11\n1,0,21\n1,1,22\n2,0,31\n2,1,32\n2,2,33\n", answered, right},
		{triangle, "u,x\n1,11\n2,21\n3,22\n4,31\n5,32\n6,33\n", answered, right},
		{"param w {1..2};" + triangle, "v,w\n5,1\n3,2\n", plain, "w=[1 2]"},
		{declaring("param a {k in 1..2, n in 0..k-1};"), "k,n,a\n1,0,5\n2,0,6\n2,1,7\n", plain, "a=[5 6 7]"},
		{pairs, "tx,rx,a\n2,1,12\n1,2,21\n", plain, "a=[12 21]"},
		{pairs, "tx,rx,a\n1,2,21\n2,1,12\n", plain, "!a:2: rx = 2, but this row of a is read as rx = 1"},
		{above, "# n = [2, 3]\ni,j,a\n0,1,12\n1,2,23\n", plain, "a=[12 23]"},
		{above, "# n = [3, 2]\ni,j,a\n1,2,12\n2,3,23\n", plain, "!a:4: i = 2, but"},
	})
}

func TestAFileGivesNoSet(t *testing.T) {
	m := declaring("set S default 1..3; param a {S} default 1;")
	checkArrays(t, []tableCase{
		{m, `{"S": [1, 2]}`, plain, "!a:1: S = [1 2] differs from the set S in m.mod"},
		{m, `{"S": [4, 5, 6], "a": [7, 8, 9]}`, plain, "!S = [4 5 6] differs"},
		{m, "S,a\n3,7\n2,8\n1,9\n", plain, "!S = [3 2 1] differs"},
		{m, "S,a\n1,7\n2,8\n3,9\n", plain, "a=[7 8 9]"},
		{m, `{"S": [0, 1, 2]}`, plain, "a=[1 1 1]"},
		{m, `{"S": [1, 2]}`, Options{Ignore: []string{"S"}}, "a=[1 1 1]"},
		{declaring("set S;"), `{"S": [1, 2]}`, plain, "!S has no members"},
	})
}
