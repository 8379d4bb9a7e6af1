package table

import "slices"

// ReadReadable is Read for every named column that can be read. opt must have
// the Content, as a file with a bad column is read several times.
func ReadReadable(path string, opt Options) (*Table, error) {
	var all []int
	t, firstErr := Read(path, opt, func(header []string) (_ []int, err error) {
		all, err = named(header)
		return all, err
	})
	if firstErr == nil {
		return t, nil
	}
	read := func(columns []int) (*Table, error) {
		return Read(path, opt, func(header []string) ([]int, error) {
			return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return j >= len(header) }), nil
		})
	}
	if _, err := read(nil); err != nil { // the fault is in no one column
		return nil, firstErr
	}
	// readable halves a set of columns that failed, until it has the bad ones alone.
	var readable func(columns []int) []int
	readable = func(columns []int) (good []int) {
		if len(columns) < 2 {
			return nil
		}
		for half := range slices.Chunk(columns, (len(columns)+1)/2) {
			if _, err := read(half); err != nil {
				half = readable(half)
			}
			good = append(good, half...)
		}
		return good
	}
	if good := readable(all); good != nil {
		return read(good)
	}
	return nil, firstErr
}
