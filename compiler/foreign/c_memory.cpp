#include "compiler/foreign/c_memory.h"

#include <algorithm>

namespace settle::foreign {
namespace {

Scalar offset_of(const Address& address, std::size_t first_step = 0) {
  Scalar offset = whole_number(static_cast<double>(address.cell));
  for (const auto& [count, cells] : std::span(address.steps).subspan(first_step)) {
    const auto size = static_cast<double>(cells);
    offset = {offset.value + count.value * size, offset.whole + count.whole * size};
  }
  return offset;
}

bool is_same_place(const Address& a, const Address& b) {
  return a.object == b.object && a.cell == b.cell && offset_of(a).value == offset_of(b).value;
}

}  // namespace

Cell chosen(Expr condition, const Cell& then, const Cell& otherwise) {
  if (then.pointer.empty() && otherwise.pointer.empty()) return {chosen(condition, then.number, otherwise.number)};
  if (then.pointer.empty() || otherwise.pointer.empty()) return then.pointer.empty() ? otherwise : then;
  Pointer either = then.pointer;
  for (Address& address : either) address.when = condition && address.when;
  for (Address address : otherwise.pointer) {
    address.when = !condition && address.when;
    const auto same = std::ranges::find_if(either, [&](const Address& each) { return is_same_place(each, address); });
    if (same == either.end()) {
      either.push_back(std::move(address));
    } else {
      same->when = same->when || address.when;
    }
  }
  if (either.size() == 1) either[0].when = 1.0;
  return {.pointer = std::move(either)};
}

Pointer advanced(Pointer pointer, const Scalar& count, long cells) {
  for (Address& address : pointer) {
    if (!count.is_known()) {
      address.steps.push_back({count, cells});
    } else if (count.whole.magnitude() * static_cast<double>(std::abs(cells)) < 0x1p40) {
      address.cell += static_cast<long>(count.value.value()) * cells;
    } else {
      throw NotLiftable{"a pointer moves far outside its array"};
    }
  }
  return pointer;
}

Scalar distance_between(const Pointer& from, const Pointer& to) {
  const auto position = [&](const Pointer& pointer) {
    Scalar offset;
    for (const Address& address : pointer) {
      if (address.object != from[0].object) throw NotLiftable{"pointers to different variables are compared"};
      offset = chosen(address.when, offset_of(address), offset);
    }
    return offset;
  };
  return whole_arithmetic("-", position(to), position(from), {64, true});
}

Expr is_null(const Pointer& pointer) {
  Expr null = 0.0;
  for (const Address& address : pointer) null = null || (address.object == Address::null ? address.when : Expr(0.0));
  return null;
}

void Memory::create(int object, std::size_t cells) { assign(object, Cells(cells)); }

void Memory::assign(int object, Cells cells) {
  if (object >= std::ssize(objects_)) objects_.resize(object + 1);
  objects_[object] = std::make_shared<Cells>(std::move(cells));
}

void Memory::destroy(int object) {
  if (object < std::ssize(objects_)) objects_[object] = nullptr;
}

long Memory::size_of(int object) const {
  return object >= 0 && object < std::ssize(objects_) && objects_[object] ? std::ssize(*objects_[object]) : 0;
}

Expr Memory::is_outside(const Pointer& pointer, long cells) const {
  Expr outside = 0.0;
  for (const Address& address : pointer) {
    const Scalar offset = offset_of(address);
    const auto last = static_cast<double>(size_of(address.object) - cells);
    const Expr before = offset.whole.low() < 0 ? offset.value < 0 : Expr(0.0);
    const Expr beyond = offset.whole.high() > last ? offset.value > last : Expr(0.0);
    outside = outside || (address.when && (before || beyond));
  }
  return outside;
}

/// The values of one subscript that can stay within the object, with the earlier ones leading to `cell`.
Interval Memory::counts_inside(const Address& address, std::size_t step, long cell) const {
  const Interval others = offset_of(address, step + 1).whole + static_cast<double>(cell - address.cell);
  const Interval cells = Interval::enclosing(0, static_cast<double>(size_of(address.object) - 1));
  const Interval counts =
      intersection((cells - others) / static_cast<double>(address.steps[step].cells), address.steps[step].count.whole);
  if (counts.width() > 10'000) throw NotLiftable{"a subscript that varies has too many possible values", true};
  return Interval::enclosing(ceil(counts.low()), floor(counts.high()));
}

Cell Memory::load(const Address& address, std::size_t step, long cell) const {
  if (step == address.steps.size()) {
    return cell >= 0 && cell < size_of(address.object) ? (*objects_[address.object])[cell] : Cell();
  }
  const Address::Step& subscript = address.steps[step];
  // By halves, so that a range of subscripts meets only its own cells.
  const std::function<Cell(long, long)> among = [&](long first, long last) {
    if (first == last) return load(address, step + 1, cell + first * subscript.cells);
    const long second_half = first + (last - first + 1) / 2;
    return chosen(subscript.count.value < static_cast<double>(second_half), among(first, second_half - 1),
                  among(second_half, last));
  };
  const Interval counts = counts_inside(address, step, cell);
  return counts.is_empty() ? Cell() : among(static_cast<long>(counts.low()), static_cast<long>(counts.high()));
}

Cell Memory::load(const Pointer& pointer, long offset) const {
  Cell value;
  for (const Address& address : pointer) value = chosen(address.when, load(address, 0, address.cell + offset), value);
  return value;
}

void Memory::store(const Address& address, std::size_t step, long cell, Expr when, const Cell& value) {
  if (step < address.steps.size()) {
    const Address::Step& subscript = address.steps[step];
    const Interval counts = counts_inside(address, step, cell);
    for (long k = 0; !counts.is_empty() && k <= static_cast<long>(counts.width()); ++k) {
      const long count = static_cast<long>(counts.low()) + k;
      store(address, step + 1, cell + count * subscript.cells,
            when && equal(subscript.count.value, static_cast<double>(count)), value);
    }
  } else if (cell >= 0 && cell < size_of(address.object)) {
    std::shared_ptr<Cells>& cells = objects_[address.object];
    if (cells.use_count() > 1) cells = std::make_shared<Cells>(*cells);
    (*cells)[cell] = when.is(1) ? value : chosen(when, value, (*cells)[cell]);
  }
}

void Memory::store(const Pointer& pointer, long offset, const Cell& value) {
  for (const Address& address : pointer) store(address, 0, address.cell + offset, address.when, value);
}

void Memory::merge(Expr condition, const Memory& other) {
  objects_.resize(std::max(objects_.size(), other.objects_.size()));
  for (std::size_t k = 0; k < other.objects_.size(); ++k) {
    const std::shared_ptr<Cells>& theirs = other.objects_[k];
    if (!objects_[k]) objects_[k] = theirs;
    // Sizes differ only for an array of a block that has ended.
    if (!theirs || objects_[k] == theirs || objects_[k]->size() != theirs->size()) continue;
    Cells merged(theirs->size());
    std::ranges::transform(*objects_[k], *theirs, merged.begin(),
                           [&](const Cell& a, const Cell& b) { return chosen(condition, a, b); });
    objects_[k] = std::make_shared<Cells>(std::move(merged));
  }
}

}  // namespace settle::foreign
