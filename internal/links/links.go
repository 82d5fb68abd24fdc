// Package links deals with the phone numbers, web addresses and USSD strings in a
// broadcast's text (X4).
package links
