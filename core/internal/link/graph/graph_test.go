package graph_test

import (
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/codec"
)

// fill gives every exported field below v a value that is not zero.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString("x")
	case reflect.Int, reflect.Int32, reflect.Int64:
		v.SetInt(-1)
	case reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		v.SetUint(200)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				fill(v.Field(i))
			}
		}
	}
}

func TestTheCacheKeepsEveryField(t *testing.T) {
	uncached := cmp.Options{
		cmpopts.IgnoreUnexported(reader.Folder{}), cmpopts.IgnoreFields(reader.Folder{}, "Detail", "Took", "Variables", "TargetVariables"), cmpopts.IgnoreFields(rules.Recipe{}, "Lines"),
	}
	roundTrip[graph.Graph](t, uncached)
	roundTrip[reader.Folder](t, uncached)
}

func roundTrip[T graph.Graph | reader.Folder](t *testing.T, uncached cmp.Options) {
	var stored, loaded T
	fill(reflect.ValueOf(&stored).Elem())
	if err := codec.Decode(string(codec.Encode(&stored)), &loaded); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(stored, loaded, uncached); diff != "" {
		t.Errorf("%T loses fields:\n%s", stored, diff)
	}
}
