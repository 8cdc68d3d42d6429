(* Coq's numbers and tables, as machine integers and arrays. Each operation either gives the result that Coq
   defines, or raises Limit, which ends the program with no verdict. Numbers are never negative. *)

exception Limit
let[@inline] checked n = if n < 0 then raise_notrace Limit else n
let[@inline] succ n = checked (n + 1)
let[@inline] case if_zero if_successor n = if n = 0 then if_zero () else if_successor (n - 1)
let[@inline] add a b = checked (a + b)
let[@inline] mul a b = if (a lor b) lsr 31 = 0 then a * b else raise_notrace Limit
let[@inline] div a b = if b = 0 then 0 else a / b

(* Without a branch: [d asr 62] is all ones if d is negative, and otherwise 0. *)
let[@inline] sub a b = let d = a - b in d land lnot (d asr 62)
let[@inline] max a b = b + sub a b
let[@inline] min a b = a - sub a b
let[@inline] equal (a : int) b = a = b
let[@inline] less (a : int) b = a < b
let[@inline] at_most (a : int) b = a <= b
let[@inline] even n = n land 1 = 0
let[@inline] xor a b = a lxor b
let[@inline] testbit n bit = bit < 62 && (n lsr bit) land 1 = 1
let seq start length = List.init length (add start)

(* A write is made in place, and returns a new table on the same cells. The old table's size becomes 0, so
   whatever reads or writes it afterwards raises Limit. The cells are typed as lists only to tell OCaml that
   they hold no floats. *)
type 'a table = { mutable size : int; cells : unit list array }

let make size (initial : 'a) : 'a table = { size; cells = Array.make size (Obj.magic initial) }

let[@inline] get (t : 'a table) i : 'a =
  if i < t.size then Obj.magic (Array.unsafe_get t.cells i) else raise_notrace Limit

let[@inline] renew t i =
  let size = t.size in
  if i < size then (t.size <- 0; { size; cells = t.cells }) else raise_notrace Limit

let[@inline] set (t : 'a table) i (value : 'a) : 'a table =
  let t = renew t i in
  Array.unsafe_set t.cells i (Obj.magic value); t

let[@inline] put (t : int table) i (value : int) : int table =
  let t = renew t i in
  Array.unsafe_set (Obj.magic t.cells : int array) i value; t
