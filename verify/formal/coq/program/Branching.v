(** The choice of the check to branch on. Any odd check is sound, so only the speed depends on this file. *)

From Formal Require Export Vector.

(** A guess at the size of a subtree. It grows faster than the slack that is left. *)
Definition subtree (unit slack : nat) : nat := unit + slack + 6 * (slack - unit).

(** The guess for all the children in one check. It stops counting at [enough]. *)
Fixpoint cost (unit slack : nat) (waste : nat -> nat) (free : list nat) (enough so_far : nat) : nat :=
  match free with
  | [] => so_far
  | q :: rest =>
      if enough <=? so_far then so_far else
      let wasted := waste q in
      cost unit slack waste rest enough
        (if slack <? wasted then so_far else so_far + subtree unit (slack - wasted))
  end.

Fixpoint cheapest (unit slack : nat) (waste : nat -> nat) (odd : list (list nat))
    (best : list nat) (least : nat) :=
  match odd with
  | [] => best
  | free :: rest =>
      let guess := cost unit slack waste free least 0 in
      if guess <? least then cheapest unit slack waste rest free guess
      else cheapest unit slack waste rest best least
  end.

Definition choose (unit slack : nat) (waste : nat -> nat) (first : list nat) (rest : list (list nat))
    : list nat :=
  cheapest unit slack waste (first :: rest) first (S (length first * subtree unit slack)).

Fixpoint lower_all (t : table nat) (columns : list nat) (amount : nat) : table nat :=
  match columns with
  | [] => t
  | q :: rest => lower_all (put t q (get t q - amount)) rest amount
  end.
