package ampersand

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func expandIn(dialect Dialect, dir, text string) (string, *Folder, error) {
	f := NewFolder(dialect, dir, func(name string, _, _ bool) (string, error) { return "<" + name + ">", nil })
	out, err := f.Expand(text)
	return strings.TrimSuffix(out, "\n"), f, err
}

func TestEscapes(t *testing.T) {
	for _, c := range []struct {
		dialect        Dialect
		text, sub, top string
	}{
		{Classic, "&CAPS &lc &_ &/ &=_ &=/", "a_b_CAPS a/b/lc a_b_ a/b/ a_b a/b", "TOP_CAPS lc TOP_  TOP ."},
		{Classic, "&^ &~", "$(top_srcdir)/a/b $(abs_top_srcdir)/a/b", "$(top_srcdir) $(abs_top_srcdir)"},
		{Classic, `x && y \&`, "x && y &", "x && y &"},
		{Classic, "& x Y & z", "a/b/x a/b/Y z", "x Y z"},
		{Classic, "& ^ x \\", "$(top_srcdir)/a/b/x \\", "$(top_srcdir)/x \\"},
		{Classic, "&! &x", "&x", "&x"},
		{Classic, "&!@ @x & @@ \\@ @!& &y", "a/b/x & @ @ a/b/y", "x & @ @ y"},
		{Classic, "\ufeff &:include &x.sd.mk\r\n", "<a/b/x.sd.mk>", "<x.sd.mk>"},
		{Modern, "&. &= &^x &^. &~/ &$V", "a/b a_b ${top_srcdir}/a/b/x ${top_srcdir}/a/b ${top_srcdir}/ ${a_b_V}", ". TOP ${top_srcdir}/x ${top_srcdir} ${top_srcdir}/ ${TOP_V}"},
		{Modern, `&\& x &: y &# gone`, "& x &: y ", "& x &: y "},
		{Modern, "&~ x y", "${top_srcdir}/x ${top_srcdir}/y", "${top_srcdir}/x ${top_srcdir}/y"},
		{Modern, "x&\\\ny\nz", "xy\n\nz", "xy\n\nz"},
		{Modern, "&$+$a &\\$b &$1 &$(c)&$-$d", "$$a $b ${1} $(c)$d", "$$a $b ${1} $(c)$d"},
		{Modern, "&:macro &M\n$x &$1\n&:endm", "define a_b_M\n$$x ${1}\nendef", "define TOP_M\n$$x ${1}\nendef"},
		{Modern, "&{&M,${x}} &( &f,$y)", "${eval ${call a_b_M,$${x}}} $(call a_b_f,$y)", "${eval ${call TOP_M,$${x}}} $(call TOP_f,$y)"},
		{Modern, "&:changequote @\n@x & @@", "\na/b/x & @@", "\nx & @@"},
	} {
		for dir, want := range map[string]string{"a/b": c.sub, ".": c.top} {
			if got, _, err := expandIn(c.dialect, dir, c.text); got != want || err != nil {
				t.Errorf("%q in %s = %q, %v; want %q", c.text, dir, got, err, want)
			}
		}
	}
}

func TestGoals(t *testing.T) {
	const text = "&TARGETS_check += x\n# &TARGETS_comment\n&_TARGETS_no +=\n"
	for dialect, want := range map[Dialect][]string{Classic: {"check", "comment"}, Modern: {"check"}} {
		if _, f, _ := expandIn(dialect, ".", text); !slices.Equal(f.Goals, want) {
			t.Errorf("dialect %d declares %v, want %v", dialect, f.Goals, want)
		}
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for _, text := range []string{"&?", "&:nothing x", "&:endm", "&{x", "&:macro M", "&^X", "&:include"} {
		var at Error
		if _, _, err := expandIn(Modern, ".", "fine\n"+text); !errors.As(err, &at) || at.Line != 2 {
			t.Errorf("%q gives %v, want an error on line 2", text, err)
		}
	}
}

// FuzzExpand checks that expansion ends, and that text without an escape stays as it is.
func FuzzExpand(f *testing.F) {
	f.Add("&TARGETS += & a b &\n&!@ @x\n", false)
	f.Add("&:macro M\n&$1 &{x,{}}\n&:endm\n", true)
	f.Fuzz(func(t *testing.T, text string, modern bool) {
		dialect := Classic
		if modern {
			dialect = Modern
		}
		got, _, err := expandIn(dialect, "a/b", text)
		if !strings.ContainsAny(text, "&\r\ufeff") && (err != nil || got != strings.TrimSuffix(text, "\n")) {
			t.Fatalf("%q becomes %q, %v", text, got, err)
		}
	})
}
