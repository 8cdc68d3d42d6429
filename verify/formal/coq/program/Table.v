(** Tables. To the proofs, a table is a function. Extract.v makes it an array that is written in place. *)

From Formal Require Export Statement.

Inductive table (A : Type) := Table (contents : nat -> A).
Arguments Table {A}.

(** The size is for the array alone: the program stops, with no verdict, if it goes beyond it. *)
Definition make {A} (size : nat) (initial : A) : table A := Table (fun _ => initial).

Definition get {A} (t : table A) (i : nat) : A := let (contents) := t in contents i.

Definition set {A} (t : table A) (i : nat) (value : A) : table A :=
  Table (fun j => if j =? i then value else get t j).

(** [set] for numbers, which OCaml writes faster. *)
Definition put (t : table nat) (i value : nat) : table nat := set t i value.

Fixpoint put_all (t : table nat) (places : list nat) (value : nat) : table nat :=
  match places with
  | [] => t
  | i :: rest => put_all (put t i value) rest value
  end.

Fixpoint fill {A} (t : table A) (start : nat) (values : list A) : table A :=
  match values with
  | [] => t
  | value :: rest => fill (set t start value) (S start) rest
  end.

Definition table_of {A} (default : A) (values : list A) : table A :=
  fill (make (length values) default) 0 values.

(** Add a value to the list at place i. *)
Definition push {A} (t : table (list A)) (i : nat) (value : A) : table (list A) := set t i (value :: get t i).
