package reader

import (
	"slices"

	"autorecurse/core/internal/read/shellcall"
)

// A folder whose makefile has the text of one that was just read will run the same
// searches. The recorder gets their answers ahead, which saves starting find.

// noteSearches keeps the searches of a reading that changes no file.
func (r *Reader) noteSearches(makefileText string, read *Folder, records []shellcall.Record) {
	if _, known := r.searches.Load(makefileText); known || read.Acts() {
		return
	}
	var searches []shellcall.Search
	for _, record := range records {
		if search, ok := shellcall.SearchIn(record); ok {
			searches = append(searches, search)
		}
	}
	r.searches.Store(makefileText, searches)
}

// predictSearches answers in dir the searches that another makefile with this text has run.
func (r *Reader) predictSearches(makefileText, dir string) (predicted []shellcall.Record) {
	searches, known := r.searches.Load(makefileText)
	if !known {
		return nil
	}
	for _, search := range searches.([]shellcall.Search) {
		if record, ok := search.Predict(dir); ok {
			predicted = append(predicted, record)
		}
	}
	return predicted
}

// tookPrediction reports whether the recorder gave one of the predicted answers.
func (in *inspection) tookPrediction() bool {
	return slices.ContainsFunc(in.records, func(r shellcall.Record) bool { return slices.Contains(in.predicted, r) })
}
