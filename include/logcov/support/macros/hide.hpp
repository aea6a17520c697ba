// Windows and Qt define these everyday words as macros. Each public header sets them aside with
// this file, and gives them back with restore.hpp. Neither has an include guard: the pairs nest.

#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("small")
#undef small
#pragma push_macro("near")
#undef near
#pragma push_macro("far")
#undef far
#pragma push_macro("slots")
#undef slots
#pragma push_macro("signals")
#undef signals
#pragma push_macro("emit")
#undef emit
