package markup

import "testing"

func TestTextAndAttributesAreEscaped(t *testing.T) {
	const hostile = `"><b>&'`
	got := El("p.a.b", Text(hostile), Join(Attr("title", hostile), El("img", Flag("hidden", true))), If(false, Text("no"))).String()
	const want = `<p class="a b" title="&#34;&gt;&lt;b&gt;&amp;&#39;">&#34;&gt;&lt;b&gt;&amp;&#39;<img hidden=""></p>`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
