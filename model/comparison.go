package model

// comparison describes a model that is not a beta scale mixture.
type comparison struct {
	search search
}
