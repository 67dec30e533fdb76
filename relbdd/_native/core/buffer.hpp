// A growable array of plain values whose memory is charged to the budget.
#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "core/budget.hpp"
#include "core/memory.hpp"

namespace relbdd {

// Beyond any memory, and still safe from overflow in the budget's signed arithmetic.
constexpr size_t kMostBufferBytes = size_t{1} << 60;

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit Buffer(Budget& budget) : budget_(&budget) {}
  Buffer(Budget& budget, size_t size, T value = T()) : budget_(&budget) { assign(size, value); }
  Buffer(Buffer&& other) noexcept : budget_(other.budget_) { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { release(); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() { return static_cast<T*>(memory_.data()); }
  const T* data() const { return static_cast<const T*>(memory_.data()); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  T& operator[](size_t i) { return data()[i]; }
  const T& operator[](size_t i) const { return data()[i]; }
  T& back() { return data()[size_ - 1]; }
  void pop_back() { --size_; }
  void clear() { size_ = 0; }

  void reserve(size_t size) {
    if (size > capacity_) reallocate(std::max({size, capacity_ + capacity_ / 2, size_t{16}}));
  }

  // New elements are left uninitialised.
  void resize(size_t size) {
    reserve(size);
    size_ = size;
  }

  T* extend(size_t count) {
    resize(size_ + count);
    return end() - count;
  }

  void push_back(T value) { *extend(1) = value; }
  void append(const T* values, size_t count) { std::copy_n(values, count, extend(count)); }

  void assign(size_t size, T value = T()) {
    if (size > capacity_) release();
    resize(size);
    // Filling a huge array takes long enough that the limits must be polled on the way.
    constexpr size_t kStep = (size_t{1} << 25) / sizeof(T);
    for (size_t done = 0; done < size; done += kStep) {
      if (done) budget_->poll();
      std::fill_n(data() + done, std::min(kStep, size - done), value);
    }
  }

  void shrink() {
    if (size_ > 0 && size_ < capacity_) reallocate(size_);
  }

  // Gives up the memory, which stops counting against the budget.
  Memory release() {
    if (capacity_) budget_->charge(-bytes(capacity_));
    size_ = capacity_ = 0;
    return std::move(memory_);
  }

 private:
  static int64_t bytes(size_t count) { return Memory::footprint(count * sizeof(T)); }

  void swap(Buffer& other) {
    std::swap(budget_, other.budget_);
    std::swap(memory_, other.memory_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  [[gnu::noinline]] void reallocate(size_t capacity) {
    if (capacity > kMostBufferBytes / sizeof(T)) throw OutOfMemory();
    capacity = bytes(capacity) / sizeof(T);
    budget_->charge(bytes(capacity) - bytes(capacity_));
    if (!memory_.resize(bytes(capacity))) {
      budget_->charge(bytes(capacity_) - bytes(capacity));
      throw std::bad_alloc();  // The system's limit, not the budget's.
    }
    capacity_ = capacity;
  }

  Budget* budget_;
  Memory memory_;
  size_t size_ = 0, capacity_ = 0;
};

// A view of an array that somebody else owns.
template <class T>
class Span {
 public:
  Span() = default;
  Span(const T* data, size_t size) : data_(data), size_(size) {}
  template <class Container>
  Span(const Container& values) : data_(values.data()), size_(values.size()) {}

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T* data() const { return data_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  const T& operator[](size_t i) const { return data_[i]; }

 private:
  const T* data_ = nullptr;
  size_t size_ = 0;
};

// Where a value is in an array that is not empty, if it is there. It has no branch to mispredict.
template <class T>
size_t place_in(Span<T> sorted, T value) {
  size_t low = 0;
  for (size_t size = sorted.size(); size > 1; size -= size / 2)
    low += sorted[low + size / 2] <= value ? size / 2 : 0;
  return low;
}

}  // namespace relbdd
