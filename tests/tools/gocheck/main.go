// Command gocheck checks Sealbook's checkpoints and proofs with Go's own sumdb packages and nothing of Sealbook's.
//
//	gocheck VKEY PROOF_FILE                   an inclusion proof
//	gocheck VKEY PROOF_FILE OLD_CHECKPOINT    a consistency proof
package main

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[T any](value T, err error) T {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	return value
}

func open(checkpoint string) tlog.Tree {
	signed := must(note.Open([]byte(checkpoint), note.VerifierList(must(note.NewVerifier(os.Args[1])))))
	lines := strings.Split(signed.Text, "\n")
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
}

func main() {
	head, checkpoint, _ := strings.Cut(string(must(os.ReadFile(os.Args[2]))), "\n\n")
	tree, lines := open(checkpoint), strings.Split(head, "\n")
	position := must(strconv.ParseInt(strings.Fields(lines[2])[1], 10, 64))
	var path []tlog.Hash
	for _, line := range lines[3:] {
		path = append(path, must(tlog.ParseHash(line)))
	}

	if len(os.Args) > 3 {
		old := open(string(must(os.ReadFile(os.Args[3]))))
		must(0, tlog.CheckTree(path, tree.N, tree.Hash, old.N, old.Hash))
	} else {
		var extra struct{ Entry string }
		must(0, json.Unmarshal(must(base64.StdEncoding.DecodeString(strings.Fields(lines[1])[1])), &extra))
		must(0, tlog.CheckRecord(path, tree.N, tree.Hash, position, tlog.RecordHash([]byte(extra.Entry))))
	}
	fmt.Println("ok", position, tree.N)
}
