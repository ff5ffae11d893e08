package check

// Hindsight fails if a lookup that could have been added to a run would give a wrong
// answer, panic or never end. It calls the structure's own lookup, so only a search
// of schedules can make it: it is not among [All], and a [Checker] refuses it.
const Hindsight Name = "hindsight"
