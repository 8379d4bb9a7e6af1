package main

import "github.com/bsmmcmc/bsmmcmc/internal/store/folder"

// kind is what the verbs that take any run folder do with one kind of them. A
// nil function means that the verb does not apply.
type kind struct {
	// summary prints a folder, and passes its table to a.saveTable.
	summary func(a *app, f *folder.Folder) error
	// merge joins folders of this kind into a.out, and prints the result.
	merge func(a *app, parts []*folder.Folder) error
	// resume completes an unfinished folder, and prints it.
	resume func(a *app, f *folder.Folder, threads int) error
}

// kinds is keyed by the kind in run.json. The verb that writes a kind sets its
// entry, from init.
var kinds = map[string]kind{}
