(** Sparse linear algebra. Nothing here eliminates: sums come as hints, and are multiplied out. *)

From Formal Require Export Table.

Fixpoint member (i : nat) (l : list nat) : bool :=
  match l with
  | [] => false
  | j :: rest => if i =? j then true else member i rest
  end.

Fixpoint distinct (l : list nat) : bool :=
  match l with
  | [] => true
  | i :: rest => negb (member i rest) && distinct rest
  end.

Definition is_empty {A} (l : list A) : bool := match l with [] => true | _ => false end.

(** Whether each item passes the test, with the hint at its own place. *)
Fixpoint all_with {A B} (test : A -> B -> bool) (items : list A) (hints : list B) : bool :=
  match items, hints with
  | [], _ => true
  | item :: items, hint :: hints => test item hint && all_with test items hints
  | _, [] => false
  end.

(** The sum of two vectors. If both are sorted, so is the sum, and nothing in it is listed twice. *)
Fixpoint add (u : vector) : vector -> vector :=
  match u with
  | [] => fun v => v
  | i :: u' =>
      fix add_u v :=
        match v with
        | [] => u
        | j :: v' => if i =? j then add u' v' else if i <? j then i :: add u' v else j :: add_u v'
        end
  end.

Fixpoint add_pairs (vectors : matrix) : matrix :=
  match vectors with
  | u :: v :: rest => add u v :: add_pairs rest
  | _ => vectors
  end.

Fixpoint add_all (rounds : nat) (vectors : matrix) : vector :=
  match rounds, vectors with
  | S rounds, _ :: _ :: _ => add_all rounds (add_pairs vectors)
  | _, _ => concat vectors
  end.

(** By a merge sort in which equal positions cancel. *)
Definition is_zero (v : vector) : bool := is_empty (add_all (length v) (map (fun i => [i]) v)).

Definition is_word (n : nat) (v : vector) : bool := forallb (fun i => i <? n) v.

(** The sum of the rows that have these numbers. *)
Definition sum_of (rows : table vector) (numbers : list nat) : vector := flat_map (get rows) numbers.

Definition is_sum (rows : table vector) (v : vector) (numbers : list nat) : bool :=
  is_zero (v ++ sum_of rows numbers).

(** Whether each of the vectors is the sum of the rows of H that its hint names. *)
Definition are_sums (H vectors : matrix) (hints : list (list nat)) : bool :=
  all_with (is_sum (table_of [] H)) vectors hints.

Fixpoint enter_rows (columns : table vector) (number : nat) (rows : matrix) : table vector :=
  match rows with
  | [] => columns
  | row :: rest => enter_rows (fold_left (fun t i => push t i number) row columns) (S number) rest
  end.

Definition transpose (n : nat) (H : matrix) : table vector := enter_rows (make n []) 0 H.

(** Whether H v = 0, given the transpose of H. *)
Definition passes (columns : table vector) (v : vector) : bool := is_zero (sum_of columns v).

Definition all_pass (n : nat) (H vectors : matrix) : bool := forallb (passes (transpose n H)) vectors.
