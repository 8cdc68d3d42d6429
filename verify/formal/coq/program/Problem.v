(** The one question behind every distance, and the maps that carry logicals from one problem to another. *)

From Formal Require Export Vector.

(** The trivial words are the sums of the generators, or else those that flip no observable. *)
Inductive trivials := Generators (G : matrix) | Observables (L : matrix).

(** A logical is a word of length [size] that passes the checks and is not trivial. *)
Record problem := { size : nat; checks : matrix; trivial_by : trivials }.

(** A test that a vector is trivial. For generators, it takes the numbers of those that add up to it. *)
Record trivial_test := { shows_trivial : vector -> list nat -> bool; check_columns : table vector }.

Definition trivial_test_of (P : problem) : trivial_test :=
  {| check_columns := transpose (size P) (checks P);
     shows_trivial :=
       match trivial_by P with
       | Generators G => let rows := table_of [] G in fun v numbers => is_sum rows v numbers
       | Observables L => let columns := transpose (size P) L in fun v _ => passes columns v
       end |}.

(** A logical. For generators, [separator] meets each of them evenly and the logical oddly. *)
Record witness := { logical_word : vector; separator : vector }.

Definition confirms_witness (P : problem) (w : witness) : bool :=
  let v := logical_word w in
  is_word (size P) v
  && all_pass (size P) (checks P) [v]
  && match trivial_by P with
     | Generators G => all_pass (size P) G [separator w] && dot (separator w) v
     | Observables L => existsb (fun observable => dot observable v) L
     end.

(** A permutation of the columns, with the sums that show the image of each row to be in its row space. *)
Record symmetry := {
  forward : list nat;
  backward : list nat;
  check_sums : list (list nat);
  trivial_sums : list (list nat)
}.

Definition move (n : nat) (images : table nat) (i : nat) : nat := if i <? n then get images i else i.

(** Whether it maps the logicals of P to logicals of Q. *)
Definition confirms_map (P Q : problem) (s : symmetry) : bool :=
  let n := size P in
  let forth := move n (table_of 0 (forward s)) in
  let back := move n (table_of 0 (backward s)) in
  let is_inverse_at i := (forth i <? n) && (back i <? n) && (back (forth i) =? i) && (forth (back i) =? i) in
  (size Q =? n)
  && forallb is_inverse_at (seq 0 n)
  && are_sums (checks P) (map (map back) (checks Q)) (check_sums s)
  && match trivial_by P, trivial_by Q with
     | Generators G, Generators G' => are_sums G (map (map back) G') (trivial_sums s)
     | Observables L, Observables L' => are_sums (checks Q ++ L') (map (map forth) L) (trivial_sums s)
     | _, _ => false
     end.
