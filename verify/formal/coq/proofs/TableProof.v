(** What tables hold after they are written. *)

From Coq Require Export Lia.
From Formal Require Export Table.

(** Split every hypothesis of the form [a && b = true]. *)
Ltac split_tests := repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H as [? ?] end.

Lemma get_set A (t : table A) i value j : get (set t i value) j = if j =? i then value else get t j.
Proof. reflexivity. Qed.

Lemma get_put t i value j : get (put t i value) j = if j =? i then value else get t j.
Proof. reflexivity. Qed.

Lemma get_make A size (initial : A) i : get (make size initial) i = initial.
Proof. reflexivity. Qed.

Global Opaque get set put make.

Lemma get_put_all places : forall t value j,
  In j places /\ get (put_all t places value) j = value \/ ~ In j places /\
  get (put_all t places value) j = get t j.
Proof.
  induction places as [|i rest IH]; intros t value j; simpl; [tauto|].
  destruct (IH (put t i value) value j) as [|[? ->]]; [tauto|].
  rewrite get_put. destruct (Nat.eqb_spec j i); intuition.
Qed.

Lemma get_fill A (values : list A) : forall t start j,
  get (fill t start values) j = if j <? start then get t j else nth (j - start) values (get t j).
Proof.
  induction values as [|value rest IH]; intros t start j; cbn [fill].
  - now destruct (j <? start), (j - start).
  - rewrite IH, get_set.
    destruct (Nat.ltb_spec j (S start)), (Nat.ltb_spec j start), (Nat.eqb_spec j start); try lia; trivial.
    + now replace (j - start) with 0 by lia.
    + now replace (j - start) with (S (j - S start)) by lia.
Qed.

Lemma get_table_of A (default : A) values j : get (table_of default values) j = nth j values default.
Proof. unfold table_of. rewrite get_fill, get_make. simpl. now rewrite Nat.sub_0_r. Qed.

Lemma get_push A (t : table (list A)) i value j :
  get (push t i value) j = if j =? i then value :: get t j else get t j.
Proof. unfold push. rewrite get_set. now destruct (Nat.eqb_spec j i) as [->|]. Qed.

Lemma in_push A (t : table (list A)) i value j x :
  In x (get (push t i value) j) -> j = i /\ x = value \/ In x (get t j).
Proof. rewrite get_push. destruct (Nat.eqb_spec j i); simpl; intuition. Qed.

Lemma fold_left_keeps A B (holds : A -> Prop) (f : A -> B -> A) items : forall start,
  holds start -> (forall a b, In b items -> holds a -> holds (f a b)) -> holds (fold_left f items start).
Proof. induction items; simpl; intros; auto. Qed.
