#pragma once

#include <logcov/support/macros/hide.hpp>

#include <concepts>
#include <tuple>
#include <type_traits>
#include <utility>

// A structured binding must name every field of a struct. So a released struct that gains one lists
// its first fields here, and programs that bind those keep compiling.

namespace logcov::detail {

/// A specialization has `members`, a tuple of pointers to the fields that a binding gets.
template <class Struct>
struct BoundFields;

template <class Struct>
concept HasBoundFields = requires {
  BoundFields<Struct>::members;
};

}  // namespace logcov::detail

namespace logcov {

/// For structured bindings alone.
template <std::size_t Place, class Struct>
requires detail::HasBoundFields<std::remove_cvref_t<Struct>>
constexpr auto&& get(Struct&& value) {
  return std::forward<Struct>(value).*
         std::get<Place>(detail::BoundFields<std::remove_cvref_t<Struct>>::members);
}

}  // namespace logcov

/// @cond
template <logcov::detail::HasBoundFields Struct>
struct std::tuple_size<Struct>
    : std::tuple_size<decltype(logcov::detail::BoundFields<Struct>::members)> {};

template <std::size_t Place, logcov::detail::HasBoundFields Struct>
struct std::tuple_element<Place, Struct>
    : std::remove_reference<decltype(logcov::get<Place>(std::declval<Struct&>()))> {};
/// @endcond

#include <logcov/support/macros/restore.hpp>
