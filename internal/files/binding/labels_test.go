package binding

import "testing"

// declaring completes a model that declares only its data.
func declaring(data string) string { return data + "var y >= 0; minimize cost: y;" }

func TestAVectorsIndexColumn(t *testing.T) {
	fromOne := declaring("param K; param a {k in 1..K};")
	fromZero := declaring("param K; param a {k in 0..K};")
	both := declaring("param K; param a {k in 1..K}; param c {k in 0..K};")
	listed := declaring("param a {k in {1, 4, 9}};")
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
		{declaring("set S default 1..2; param a {k in S};") + "data; set S := 2 3;", "k,a\n2,5\n3,6\n", plain, "a=[5 6]"},
	})
}
