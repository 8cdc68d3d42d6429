(** Whatever the half rule and the lemmas bar, no lightest logical has it beyond the support. *)

From Formal Require Export Barring SharesProof Lightest.

Lemma count_held_sound barred support columns : forall start,
  count_held barred support columns start <= start + held support columns.
Proof.
  unfold held, count. induction columns as [|p rest IH]; simpl; intros; [lia|].
  rewrite IH. destruct (_ =? 0), (member p support); simpl; lia.
Qed.

Lemma any_barred_sound barred columns :
  any_barred barred columns = true -> exists p, In p columns /\ get barred p <> 0.
Proof.
  induction columns as [|p rest IH]; simpl; [easy|].
  destruct (Nat.eqb_spec (get barred p) 0); [intros (? & ? & ?)%IH|]; eauto.
Qed.

Lemma all_held_sound barred support columns : all_held barred support columns = true -> incl columns support.
Proof.
  induction columns as [|p rest IH]; simpl; [easy|]. destruct (_ =? 0); [easy|].
  intros [?%member_in ?]%andb_prop. auto using incl_cons.
Qed.

Lemma held_one_more S p g : In p g -> ~ In p S -> held S g < held (p :: S) g.
Proof.
  intros. apply count_gain with (p := p); trivial.
  - intros i. rewrite !member_in. now right.
  - now destruct (member_spec p S).
  - apply member_in. now left.
Qed.

Section Problem.
  Variables (P : problem) (through : nat).
  Notation excluded := (excluded P through).

  (** A column that there is no need to add to the support S. *)
  Definition needless (S : list nat) (p : nat) : Prop := In p S \/ excluded (p :: S).

  Definition rightly_barred (S : list nat) (barred : table nat) : Prop :=
    forall p, get barred p <> 0 -> needless S p.

  Lemma needless_grows S q p : needless S p -> needless (q :: S) p.
  Proof. intros [|H]; [left; now right | right]. apply (excluded_incl _ _ _ _ H). intros ?; simpl; tauto. Qed.

  Variable words : table vector.
  Hypothesis words_trivial : forall number, trivial_word P (get words number).

  Definition is_strict (S : list nat) (number : nat) : Prop :=
    forall L, lightest P through L -> incl S L -> 2 * held L (get words number) < length (get words number).

  Lemma becomes_strict S barred number :
    rightly_barred S barred -> any_barred barred (get words number) = true ->
    forallb (fun p => negb (member p S)) (get words number) = true -> is_strict S number.
  Proof.
    intros right (p & inside & is_barred)%any_barred_sound test L ? ?.
    assert (apart : forall q, In q (get words number) -> ~ In q S) by
      (intros ? H'; apply not_member, (each test H')).
    destruct (right p is_barred); [now destruct (apart p)|]. eapply less_than_half; eauto.
  Qed.

  (** With q and one more column, the support would hold too much of the word. *)
  Lemma full_word S q number p :
    let g := get words number in
    ~ In q S -> In q g -> In p g ->
    length g < 2 * (held S g + 2) \/ length g <= 2 * (held S g + 2) /\ is_strict S number ->
    needless (q :: S) p.
  Proof.
    intros g fresh has_q has_p full. destruct (member_spec p (q :: S)) as [|new]; [now left | right].
    intros L light inside.
    pose proof (held_one_more S q g has_q fresh). pose proof (held_one_more (q :: S) p g has_p new).
    assert (held (p :: q :: S) g <= held L g) by (apply count_mono; intros i; rewrite !member_in; auto).
    pose proof (at_most_half _ _ L g light (words_trivial number)).
    destruct full as [|[? strict]]; [lia|].
    do 2 apply incl_cons_inv in inside as [_ inside]. specialize (strict L light inside). fold g in strict.
    lia.
  Qed.

  Theorem half_rule_sound barred S q : rightly_barred S barred -> ~ In q S ->
    forall numbers strict ruled_out strict' ruled_out',
    half_rule words barred S q numbers strict ruled_out = (strict', ruled_out') ->
    Forall (is_strict S) strict -> Forall (needless (q :: S)) ruled_out ->
    Forall (is_strict S) strict' /\ Forall (needless (q :: S)) ruled_out'.
  Proof.
    intros right fresh. induction numbers as [|number rest IH]; cbn [half_rule].
    { now intros * [= <- <-]. }
    intros strict ruled_out strict' ruled_out'.
    set (now_strict := if _ : bool then number :: strict else strict).
    intros run all_strict all_needless.
    assert (still_strict : Forall (is_strict S) now_strict).
    { unfold now_strict. destruct (_ && _) eqn:test in |- *; trivial. split_tests.
      eauto using becomes_strict. }
    apply (IH _ _ _ _ run); trivial. clear run IH. clearbody now_strict.
    destruct (_ && member q _) eqn:test; trivial. apply andb_prop in test as [full has_q%member_in].
    apply Forall_app. split; trivial. apply Forall_forall. intros p [has_p _]%in_free_of.
    apply (full_word S q number); trivial. pose proof (count_held_sound barred S (get words number) 0).
    apply orb_prop in full as [?%Nat.ltb_lt | [?%Nat.eqb_eq ?%member_in]%andb_prop]; [left; lia | right].
    split; [lia | eapply Forall_forall; eauto].
  Qed.

  Definition right_rules (rules : table (list rule)) : Prop :=
    forall q r, In r (get rules q) -> excluded (ruled r :: q :: premises r).

  Theorem apply_rules_sound barred S q rules :
    (forall r, In r rules -> excluded (ruled r :: q :: premises r)) ->
    forall ruled_out, Forall (needless (q :: S)) ruled_out ->
    Forall (needless (q :: S)) (apply_rules barred S rules ruled_out).
  Proof.
    induction rules as [|r rest IH]; simpl; trivial. intros right ruled_out all. apply IH; [auto|].
    destruct (_ && _) eqn:test; trivial. apply andb_prop in test as [inside%all_held_sound _].
    constructor; trivial. right. apply (excluded_incl _ _ (ruled r :: q :: premises r)); [auto|].
    intros p. specialize (inside p). simpl. tauto.
  Qed.
End Problem.
