// Package insured is one patient and their insurance, whichever card they came from.
//
// A program gets a [Data] from the method Read of a card in ctapi/client. One that has a card's bytes
// already calls [FromMemoryCard] or [FromEGK]. Encoded as JSON, a Data is what `ctapi read --json` prints.
//
// # What to read
//
//   - Data.Patient has the name, the birth date and the [Address].
//   - Data.Billing has what a bill needs, in one form for a KVK and a statutory eGK. It is nil for a
//     private card and for an outdated one.
//   - Data.Insurance has the insurance as the card states it, which differs with Data.Type.
//   - Data.Expired, NotYetValid, Outdated and Malformed mark a card that was read, but that must not simply be accepted.
//
// # What may be missing
//
// A field that the card does not have is empty or nil, so test each pointer. An eGK that was issued from
// 2026 on may hold no more than the name, the birth date, the insured number, the insurer and the WOP.
//
// Numbers and codes are strings, since their leading zeros count. A [Date] may lack its day, or day and
// month. All text is UTF-8 as the card spells it, so escape it for a terminal, HTML or a spreadsheet.
//
// A Data is patient data: keep it out of logs. No error of this package holds any.
package insured
