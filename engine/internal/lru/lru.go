// Package lru is a table that knows which of its values was used least recently.
package lru

import (
	"container/list"
	"iter"
	"slices"
)

// A Table holds values under keys, several to a key, in the order of their last
// use. Looking up and touching allocate nothing. The zero value is empty.
type Table[K comparable, V Value] struct {
	byKey map[K][]V
	order list.List // of entry, the most recent first
}

// A Value is a pointer to a struct that embeds a Link.
type Value interface {
	comparable
	link() *Link
}

// A Link ties a value to its place in a Table.
type Link struct{ element *list.Element }

func (l *Link) link() *Link { return l }

type entry[K comparable, V Value] struct {
	key   K
	value V
}

// Len returns the number of values.
func (t *Table[K, V]) Len() int { return t.order.Len() }

// Get returns the values under key, the most recently used first.
func (t *Table[K, V]) Get(key K) []V { return t.byKey[key] }

// Add puts v under key, as the most recently used value.
func (t *Table[K, V]) Add(key K, v V) {
	if t.byKey == nil {
		t.byKey = make(map[K][]V)
	}
	v.link().element = t.order.PushFront(entry[K, V]{key, v})
	t.byKey[key] = slices.Insert(t.byKey[key], 0, v)
}

// Touch makes v the most recently used. peers is what Get returned for its key.
func (t *Table[K, V]) Touch(v V, peers []V) {
	t.order.MoveToFront(v.link().element)
	copy(peers[1:], peers[:slices.Index(peers, v)])
	peers[0] = v
}

// Remove takes v out of the table.
func (t *Table[K, V]) Remove(v V) {
	key := t.order.Remove(v.link().element).(entry[K, V]).key
	t.byKey[key] = slices.DeleteFunc(t.byKey[key], func(peer V) bool { return peer == v })
	if len(t.byKey[key]) == 0 {
		delete(t.byKey, key)
	}
}

// Oldest returns the least recently used value. There must be one.
func (t *Table[K, V]) Oldest() V { return t.order.Back().Value.(entry[K, V]).value }

// All yields every value, the most recently used first.
func (t *Table[K, V]) All() iter.Seq[V] {
	return func(yield func(V) bool) {
		for e := t.order.Front(); e != nil; e = e.Next() {
			if !yield(e.Value.(entry[K, V]).value) {
				return
			}
		}
	}
}
